// What a customer's orders come to.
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

// A product that a customer has.
struct OwnedProduct {
  bool operator==(const OwnedProduct&) const = default;

  Product product;
  uint32_t times;  // Orders that bought it since the customer last had none.
  Day day = 0;     // Of the latest of those.
};

struct CustomerState {
  // What edges are counted on: the customer's sequence or, in the links model, the lines as given.
  std::vector<Product> sequence;
  // The sequence's products by their latest purchase, oldest first.
  std::vector<OwnedProduct> history;
};

using NumberProduct = absl::FunctionRef<Product(std::string_view id)>;

// Replays all of a customer's orders, which are sorted by ReplaysBefore.
CustomerState Replay(Model model, std::span<const Order* const> orders, NumberProduct number);

// Replays orders that hold no return and follow all earlier ones, giving what they add to the end
// of the sequence and the history. `times_bought` answers for the earlier orders.
CustomerState ReplayOnward(Model model, std::span<const Order* const> orders, NumberProduct number,
                           absl::FunctionRef<uint32_t(Product)> times_bought);

}  // namespace rosenets
