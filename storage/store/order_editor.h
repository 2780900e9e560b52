// Works out how one commit's commands change the stored orders.
#pragma once

#include <deque>
#include <memory>
#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"

#include "storage/store/commit.h"
#include "storage/store/event_editor.h"
#include "storage/store/order_index.h"
#include "storage/store/shop.h"

namespace rosenets {

// A draft on top of the stored orders. The outcome does not depend on how orders are divided into
// commits.
class OrderEditor {
 public:
  OrderEditor(const Database& database, Shop& shop, Commit& commit, EventEditor& events)
      : database_(database), shop_(shop), commit_(commit), events_(events) {}

  // Decides on a checked order, which may be changed and must outlive this.
  absl::StatusOr<Verdict> Add(Order& order, const RecordOrders& command);

  // Removes a stored order, as ReadOrders() gave it.
  void Remove(Order stored);

  // Erases this visitor id from the orders that were PlacedBefore() that time. Returns how many had
  // it.
  absl::StatusOr<uint32_t> EraseVisitor(const CustomerKey& visitor,
                                        absl::Time before = absl::InfiniteFuture());

  // Returns the orders with this platform and id, unless they are known to be another shop's.
  absl::StatusOr<std::vector<const Order*>> FindByPlatformId(const OrderSource& source);

  // Writes the orders, their index entries and their customers' changes into the commit.
  absl::Status Finish();

 private:
  struct Slot {
    bool changed() const { return latest != stored.get(); }

    OrderLocation location;
    CustomerKey customer;           // The first of the buyer's ids.
    std::unique_ptr<Order> stored;  // On disk.
    const Order* latest = nullptr;  // Null if there is none.
    bool counts_differently = false;
  };

  absl::StatusOr<Slot*> Load(const OrderLocation& location);
  absl::StatusOr<std::vector<Slot*>> Find(const IndexTerm& term);
  absl::StatusOr<std::vector<Slot*>> FindVersions(const Order& order);
  absl::StatusOr<Verdict> AddFromPlatform(Order& order, absl::Time now);
  void Put(Slot& slot, const Order* order);
  void MarkAnonymized(const Order& named);
  void Purge(const Slot& slot);
  void Write(const Slot& slot);
  absl::StatusOr<bool> AnyHasCopy(std::span<const Slot* const> slots,
                                  std::span<const CustomerKey> keys) const;
  absl::Status UpdateCustomer(std::span<const Slot* const> slots);

  const Database& database_;
  Shop& shop_;
  Commit& commit_;
  EventEditor& events_;
  std::deque<Slot> slots_;
  absl::flat_hash_map<OrderHash, Slot*> by_hash_;
  absl::flat_hash_map<IndexTerm, std::vector<OrderLocation>> new_entries_;
  std::deque<Order> copies_;  // Versions that no command holds.
  ErasureMarks anonymized_;   // The marks that this commit adds.
};

}  // namespace rosenets
