// Works out how one command changes the merges of customers' ids.
#pragma once

#include <map>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "storage/disk/database.h"
#include "storage/store/merges.h"
#include "storage/store/shop.h"

namespace rosenets {

// A draft on top of the stored merges. It changes neither the store nor the shop.
class MergeEditor {
 public:
  struct Record {
    Merge merge;
    absl::Time time;
  };

  MergeEditor(const Database& database, const Shop& shop) : database_(database), shop_(shop) {}

  // Returns how many ids the customer has with this merge. If that is more than kMaxMergedIds, the
  // merge was not made.
  //
  // A customer at the limit gives up an id that
  // has no orders and only one merge, as a visitor's id from a login has. It is the middle one by
  // age, because the oldest tend to be the customer's own lasting ids, and the newest are in use.
  absl::StatusOr<size_t> Add(const Record& record);

  // Removes the merges for which `goes` holds from the customer who has this id.
  absl::Status Remove(const CustomerKey& key, absl::FunctionRef<bool(const Record&)> goes);

  // All of the customer's ids in the draft, ascending.
  std::span<const CustomerKey> Of(const CustomerKey& key) const {
    return copied_.contains(key) ? draft_.Of(key) : shop_.merges.Of(key);
  }
  // Every id of the customers that were touched.
  const std::set<CustomerKey>& ids() const { return copied_; }
  // Those that gave way to a newer id. They have no orders.
  const std::set<CustomerKey>& dropped() const { return dropped_; }
  // These two are by the record's key.
  const std::map<std::string, Record>& added() const { return added_; }
  const std::set<std::string>& removed() const { return removed_; }

 private:
  void CopyToDraft(const CustomerKey& key);
  absl::StatusOr<std::vector<Record>> RecordsOf(std::span<const CustomerKey> keys) const;
  absl::StatusOr<std::vector<CustomerKey>> SpareIds(const Merge& next) const;

  const Database& database_;
  const Shop& shop_;
  Epochs epochs_;
  Merges draft_{&epochs_};
  std::set<CustomerKey> copied_;
  std::set<CustomerKey> dropped_;
  std::map<std::string, Record> added_;
  std::set<std::string> removed_;
};

}  // namespace rosenets
