// One customer's purchase sequence and products, kept up order by order during a replay.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/container/flat_hash_map.h"

#include "core/graph/graph_change.h"
#include "core/shop/customer_state.h"
#include "core/shop/order.h"

namespace rosenets {

// Gives the same result as Replay() over the orders so far. Unlike a store's Customer it keeps the
// units of each product, so that a return does not need the earlier orders again.
class ReplayedCustomer {
 public:
  // Applies the customer's next order, and adds its effect on the graph to `change`.
  void Apply(Model model, const Order& order, ProductIds& ids, GraphChange& change);

  uint32_t orders() const { return orders_; }
  // The products that the customer has, by their latest purchase, oldest first.
  std::vector<OwnedProduct> history() const;
  // It may include products that they have bought again since.
  const std::vector<Product>& returned() const { return returned_; }

 private:
  struct Held {
    int64_t units = 0;
    uint32_t times = 0;
    Day day = 0;
    uint32_t last_order = 0;  // These two count from one.
    uint32_t last_line = 0;
  };

  absl::flat_hash_map<Product, Held> held_;
  std::vector<Product> sequence_;
  std::vector<Product> returned_;
  uint32_t orders_ = 0;
  uint32_t lines_ = 0;
};

}  // namespace rosenets
