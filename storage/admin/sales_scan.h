// Computes a sales report from a snapshot of the store, a step at a time.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"

#include "core/base/epochs.h"
#include "core/report/sales_report.h"
#include "storage/disk/database.h"
#include "storage/store/merges.h"

namespace rosenets {

// Sees the store as it was when this was made. Orders that are erased meanwhile stay on disk until
// it is destroyed. It holds a copy of the merges, and never all of a customer's orders.
//
// Where merged ids have the same order, the version that counts for lists counts here, and takes
// the details that it lacks from the others. An experiment by customer takes the id that this
// version has, because a request is hashed with the id that it gives.
class SalesScan {
 public:
  static constexpr size_t kStepBytes = 1 << 20;

  SalesScan(const Database* database, SalesQuery query)
      : database_(database), snapshot_(database->TakeSnapshot()), reporter_(std::move(query)) {}

  // Reads about `bytes` of records. Returns whether the report is complete, and must not be called
  // again after that, or after an error.
  absl::StatusOr<bool> Step(size_t bytes = kStepBytes);

  // From 0 to 1. It never falls.
  double progress() const { return progress_; }
  const SalesReport& report() const { return reporter_.report(); }

 private:
  enum class Stage : uint8_t { kMerges, kMergedIds, kOrders };

  absl::Status ReadMerge(std::string_view key);
  absl::Status ReadMergedId(std::string_view key, std::string_view value);
  absl::Status ReadOrder(std::string_view key, std::string_view value);
  void BeginCustomer(const CustomerKey& key);
  // Returns false if another id's version counts in place of this one.
  absl::StatusOr<bool> JoinVersions(Order& order);

  const Database* database_;
  Database::Snapshot snapshot_;
  SalesReporter reporter_;
  Epochs epochs_;
  Merges merges_{&epochs_};
  bool has_merges_ = false;
  absl::flat_hash_map<CustomerKey, std::string> merged_ids_;  // Those that have orders.
  Stage stage_ = Stage::kMerges;
  std::string next_key_;
  size_t bytes_ = 0;  // Of this step.
  double progress_ = 0;

  // The id whose orders are being read.
  std::optional<CustomerKey> customer_;
  std::vector<std::pair<CustomerKey, std::string>> other_ids_;  // Of merged_ids_.
};

}  // namespace rosenets
