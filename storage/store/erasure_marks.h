// The marks that erasures leave, and the rules on which orders they keep out.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/status/statusor.h"

#include "storage/disk/database.h"
#include "storage/disk/format.h"

namespace rosenets {

// A set of marks. Of a customer's marks it keeps the latest.
class ErasureMarks {
 public:
  // Returns false if the set already covers the mark.
  bool Add(const ErasureMark& mark);
  bool Covers(const ErasureMark& mark) const;

  // Whether this very order was erased, under this id of its customer or any other.
  bool HasErased(const Order& order) const;

  // When the customer who has this id was last erased, if ever.
  std::optional<absl::Time> ErasureOf(const CustomerKey& customer) const;

  // Whether an erasure covers an event of this visitor at this time.
  bool HasErasedEvent(const CustomerKey& visitor, absl::Time time) const;

  // For an order from the shop's past. Returns false if it is from before its customer's erasure.
  // Otherwise it takes away what the erasure of its other ids covers: its visitor id, or its right
  // to be added as a new order.
  bool Admit(Order& order) const;

  bool empty() const { return orders_.empty() && customers_.empty(); }
  uint64_t erased_orders() const { return erased_orders_; }
  // The sum of HashText() over the marks' bytes, which a client can compute for an export.
  uint64_t digest() const { return digest_; }

 private:
  absl::flat_hash_set<OrderHash> orders_;
  absl::flat_hash_map<CustomerKey, absl::Time> customers_;
  uint64_t erased_orders_ = 0;
  uint64_t digest_ = 0;
};

// Whether the order is from before an erasure at that time. Platforms give whole seconds, so an
// order with such a time counts as a new one if the erasure was in the same second.
bool PlacedBefore(const Order& order, absl::Time erasure);

absl::StatusOr<std::vector<ErasureMark>> ReadErasureMarks(const Database& database);

}  // namespace rosenets
