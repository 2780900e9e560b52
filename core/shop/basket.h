// An order's basket: the distinct products that it bought.
#pragma once

#include <cstdint>
#include <vector>

#include "core/shop/order.h"
#include "core/shop/product_ids.h"

namespace rosenets {

// One basket to add to the counts (sign +1), or to take out of them (sign -1).
struct BasketChange {
  bool operator==(const BasketChange&) const = default;

  std::vector<Product> products;
  int32_t sign = 1;
};

// Appends the order's basket to `changes`. It appends nothing for an order that is cancelled, buys
// nothing, or has more than Constants::kLargestBasket products, whose pairs would cost much and
// say little.
void AppendBasket(const Order& order, int32_t sign, NumberProduct number,
                  std::vector<BasketChange>& changes);

}  // namespace rosenets
