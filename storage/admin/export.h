// Exports the stored orders, erasures, catalog, merges and scorer.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "storage/disk/database.h"
#include "storage/disk/format.h"

namespace rosenets {

// Sees the store as it was when this was made. Orders that are erased meanwhile stay on disk until
// it is destroyed.
class Export {
 public:
  struct Part {
    bool empty() const {
      return orders.empty() && erasures.empty() && listings.empty() && merges.empty() &&
             tuning.empty();
    }

    std::vector<OrderHash> erasures;
    std::vector<Order> orders;
    std::vector<std::pair<std::string, Listing>> listings;
    std::vector<Merge> merges;
    std::string tuning;
  };

  // Unless `all`, only the orders and the erasures.
  explicit Export(const Database* database, bool all = false)
      : database_(database), all_(all), snapshot_(database->TakeSnapshot()) {}

  // About a megabyte; empty at the end.
  absl::StatusOr<Part> Next();

 private:
  const Database* database_;
  bool all_;
  Database::Snapshot snapshot_;
  std::string next_key_;
};

}  // namespace rosenets
