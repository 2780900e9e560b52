// Works out what one command erases, and which marks it leaves.
#pragma once

#include <map>
#include <span>

#include "absl/status/status.h"

#include "storage/store/commit.h"
#include "storage/store/erasure_marks.h"
#include "storage/store/merge_editor.h"
#include "storage/store/order_editor.h"

namespace rosenets {

// It removes orders and merges through their editors. Use it for one command.
class ErasureEditor {
 public:
  ErasureEditor(const Database& database, const Shop& shop, Commit& commit, OrderEditor& orders,
                MergeEditor& merges)
      : database_(database), shop_(shop), commit_(commit), orders_(orders), merges_(merges) {}

  absl::Status Apply(const ForgetCustomer& command, Receipt& receipt);
  absl::Status Apply(const ImportErasures& command, Receipt& receipt);

 private:
  bool Mark(const ErasureMark& mark);
  void MarkOrder(const Order& order);
  void Select(const CustomerKey& id, absl::Time before = absl::InfinitePast());
  absl::Status EraseSelected(Receipt& receipt);

  const Database& database_;
  const Shop& shop_;
  Commit& commit_;
  OrderEditor& orders_;
  MergeEditor& merges_;
  ErasureMarks added_;
  // The customers to look at, by their first ids. Each loses the orders that a new mark names, and
  // those from before this time.
  std::map<CustomerKey, absl::Time> selected_;
};

}  // namespace rosenets
