#include "core/shop/basket.h"

#include <algorithm>

#include "core/shop/model.h"

namespace rosenets {

void AppendBasket(const Order& order, int32_t sign, NumberProduct number,
                  std::vector<BasketChange>& changes) {
  if (order.cancelled) return;
  std::vector<Product> products;
  products.reserve(std::min(order.lines.size(), Constants::kLargestBasket));
  for (const Line& line : order.lines) {
    if (line.quantity <= 0) continue;
    const Product product = number(line.product_id);
    if (std::ranges::find(products, product) != products.end()) continue;
    if (products.size() == Constants::kLargestBasket) return;
    products.push_back(product);
  }
  if (!products.empty()) changes.push_back({std::move(products), sign});
}

}  // namespace rosenets
