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
  // The products of which the customer has given everything back, in the order of first sight.
  std::vector<Product> returned;
};

// Replays all of a customer's orders, which are sorted by ReplaysBefore.
CustomerState Replay(Model model, std::span<const Order* const> orders, NumberProduct number);

// Replays orders that hold no return and follow all earlier ones, giving what they add to the end
// of the sequence and the history. `times_bought` answers for the earlier orders.
CustomerState ReplayOnward(Model model, std::span<const Order* const> orders, NumberProduct number,
                           absl::FunctionRef<uint32_t(Product)> times_bought);

// One basket to add to the counts (sign +1), or to take out of them (sign -1). A pair counts only
// if one of its products is new to the customer, so that a customer counts once however often they
// repeat an order.
struct BasketChange {
  auto operator<=>(const BasketChange&) const = default;

  std::vector<Product> products;  // The new ones first.
  uint32_t new_products = 0;
  int32_t sign = 1;
};

inline bool NeverBought(Product /*product*/) { return false; }

// Returns the baskets of one customer's orders, which are sorted by ReplaysBefore. `bought_before`
// answers for their earlier orders, and is also true of what they returned.
//
// An order has no basket if it buys nothing new, or has more than Constants::kLargestBasket
// products, whose pairs would cost much and say little.
std::vector<BasketChange> BasketsOf(std::span<const Order* const> orders, NumberProduct number,
                                    absl::FunctionRef<bool(Product)> bought_before = NeverBought);

// Returns the changes that turn the counts of `before` into those of `after`.
std::vector<BasketChange> Difference(std::vector<BasketChange> before,
                                     std::vector<BasketChange> after);

}  // namespace rosenets
