// One version of an order, as a platform's API or webhook gives it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/time/time.h"

#include "core/shop/order.h"
#include "platforms/rules.h"

namespace rosenets {

struct PlatformOrder {
  // Drops the lines of which nothing is left, and sets `order.cancelled` and `order.revision`. A
  // paid order of which nothing is left becomes cancelled.
  //
  // The revision packs, highest first: 33 bits of the seconds of `updated`; 2 of the state; 16 that
  // grow as fewer units are left; and 12 of a hash of the content. Revisions are stored, so this
  // may never change.
  void Finalize(absl::Time updated);

  // It has the ids of the platform's CSV export, and is cancelled unless `state` is kPaid. It has
  // not been through CheckOrder.
  Order order;
  OrderState state = OrderState::kPaid;
  std::string status;               // The platform's own word.
  std::vector<std::string> titles;  // One for each of `order.lines`.
  uint64_t tips = 0;                // Lines that were left out, since they are no products.
};

}  // namespace rosenets
