#include "core/shop/customer_state.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"

#include "core/shop/model.h"

namespace rosenets {
namespace {

constexpr size_t kNowhere = SIZE_MAX;

struct Held {
  int64_t units = 0;
  uint32_t times = 0;
  size_t raised_at = kNowhere;  // Its place among the lines that bought something.
  size_t bought_at = kNowhere;
  const Order* bought_in = nullptr;
};

void Buy(const Order* order, int32_t quantity, size_t place, Held& held) {
  if (held.units == 0) held.raised_at = place;
  if (held.bought_in != order) ++held.times;
  held.units += quantity;
  held.bought_at = place;
  held.bought_in = order;
}

}  // namespace

CustomerState Replay(Model model, std::span<const Order* const> orders, NumberProduct number) {
  return ReplayOnward(model, orders, number, [](Product) { return 0U; });
}

CustomerState ReplayOnward(Model model, std::span<const Order* const> orders, NumberProduct number,
                           absl::FunctionRef<uint32_t(Product)> times_bought) {
  size_t lines = 0;
  for (const Order* order : orders) lines += order->lines.size();
  absl::flat_hash_map<Product, Held> owned_products(lines);
  std::vector<Product> bought;
  bought.reserve(lines);

  for (const Order* order : orders) {
    for (const Line& line : order->lines) {
      if (line.quantity == 0) continue;
      const Product product = number(line.product_id);
      const auto [entry, is_new] = owned_products.try_emplace(product);
      Held& held = entry->second;
      if (is_new) held.units = held.times = times_bought(product);
      if (line.quantity > 0) {
        Buy(order, line.quantity, bought.size(), held);
        bought.push_back(product);
      } else if ((held.units += line.quantity) <= 0) {
        held = Held();
      }
    }
  }

  CustomerState state;
  state.sequence.reserve(owned_products.size());
  state.history.reserve(owned_products.size());
  for (size_t place = 0; place < bought.size(); ++place) {
    const Held& held = owned_products[bought[place]];
    if (held.raised_at == place || model == Model::kLinks) state.sequence.push_back(bought[place]);
    if (held.bought_at == place)
      state.history.push_back({bought[place], held.times, DayOf(*held.bought_in)});
  }
  return state;
}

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
