// Rewrites the files that still hold removed orders, and tells when those files are gone.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

#include "core/graph/customers.h"
#include "storage/disk/database.h"

namespace rosenets {

// In a set of customers to purge, these stand for the catalog and for the events.
inline constexpr CustomerKey kPurgeCatalog{};
inline constexpr CustomerKey kPurgeEvents{1};

// Whose removed orders must leave the files.
struct PurgeRequest {
  bool empty() const { return !everyone && customers.empty(); }

  bool everyone = false;
  std::set<CustomerKey> customers;
};

// Not thread-safe.
class Purger {
 public:
  // Removed orders linger in the log, the journal, the last checkpoint and the tables. `checkpoint`
  // writes a new one and drops the journal. Aborted if it must be tried again.
  absl::Status Run(const PurgeRequest& request, Database& database,
                   absl::FunctionRef<absl::Status()> checkpoint);

  // Whether a purge has run since Conclude(), and none of the files that it replaced is left. Only
  // the folder can tell: a backup or a scan may begin at any moment of a purge, and keep them.
  absl::StatusOr<bool> FilesAreGone(const Database& database);
  void Conclude() { replaced_files_.reset(); }

 private:
  std::optional<std::vector<std::string>> replaced_files_;
  bool said_it_waits_ = false;
};

}  // namespace rosenets
