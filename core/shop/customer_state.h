// A customer's purchase sequence, current products and baskets, computed from their orders.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"

#include "core/shop/model.h"
#include "core/shop/order.h"
#include "core/shop/product_ids.h"

namespace rosenets {

// A product that a customer has bought and not returned.
struct OwnedProduct {
  bool operator==(const OwnedProduct&) const = default;

  Product product;
  uint32_t times;  // Orders that bought it since the customer last had none.
  Day day = 0;     // Of the latest of those.
};

struct CustomerState {
  // The products in the order in which the customer first bought them. Edges are counted along it.
  // In the links model it is every line as given, with repeats.
  std::vector<Product> sequence;
  // The sequence's products by their latest purchase, oldest first.
  std::vector<OwnedProduct> history;
};

// Replays all of a customer's orders, which are sorted by ReplaysBefore.
CustomerState Replay(Model model, std::span<const Order* const> orders, NumberProduct number);

// Replays orders that hold no return and follow all earlier ones, giving what they add to the end
// of the sequence and the history. `times_bought` answers for the earlier orders.
CustomerState ReplayOnward(Model model, std::span<const Order* const> orders, NumberProduct number,
                           absl::FunctionRef<uint32_t(Product)> times_bought);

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
