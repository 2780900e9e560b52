// Works out what one command erases, and which marks it leaves.
#pragma once

#include <map>
#include <span>

#include "absl/status/status.h"

#include "storage/store/commit.h"
#include "storage/store/erasure_marks.h"
#include "storage/store/event_editor.h"
#include "storage/store/merge_editor.h"
#include "storage/store/order_editor.h"

namespace rosenets {

// It removes orders, merges and events through their editors. Use it for one command.
class ErasureEditor {
 public:
  ErasureEditor(const Database& database, const Shop& shop, Commit& commit, OrderEditor& orders,
                MergeEditor& merges, EventEditor& events)
      : database_(database),
        shop_(shop),
        commit_(commit),
        orders_(orders),
        merges_(merges),
        events_(events) {}

  absl::Status Apply(const ForgetCustomer& command, Receipt& receipt);
  absl::Status Apply(const ImportErasures& command, Receipt& receipt);

 private:
  bool Mark(const ErasureMark& mark);
  void MarkOrder(const Order& order);
  void Select(const CustomerKey& id) { selected_.insert(shop_.merges.Of(id)[0]); }
  bool Covers(const Order& order) const;
  uint32_t EraseEventsOf(const Order& order);
  absl::Status EraseSelected(Receipt& receipt);

  const Database& database_;
  const Shop& shop_;
  Commit& commit_;
  OrderEditor& orders_;
  MergeEditor& merges_;
  EventEditor& events_;
  std::optional<absl::Time> now_;  // Unset when it repeats another store's erasures.
  ErasureMarks added_;
  // Each of these ids loses its orders from before that time. An id that was merged with it only
  // after the erasure is another person's, and is not among them.
  std::map<CustomerKey, absl::Time> erased_ids_;
  std::set<CustomerKey> selected_;  // The customers who may lose orders, by their first ids.
};

}  // namespace rosenets
