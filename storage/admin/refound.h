// Combines the stores of replicas that have diverged into one new store. `--refound` uses this.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "storage/disk/folder.h"
#include "storage/store/erasure_marks.h"

namespace rosenets {

struct RefoundedStore {
  Folder folder;

  // For the operator. It names no customer.
  std::vector<std::string> summary;
  std::vector<std::string>
      conflicts;  // Where the stores disagree, and nothing says which is right.
};

// Makes a store in `data_dir`, which must hold none, from the stores or backups in `sources`, which
// it does not change. It is in no group, and has `model`, or else the first one's.
//
//   erasures   all; an order that one store has erased stays out, and so do its customer's merges
//   orders     all, each in its highest version; between equal ones, that of the earlier source
//   cut-off    the latest
//   catalog    each field as the log last set it. Where that is not known: sold out or hidden if
//              any says so, and otherwise the first that is not empty
//   tuning     the latest
//   retention  the longest, unless `retention_days` is given
//
// Before the long work it calls `announce` with the new store's model and mark, and stops at an
// error. `later_erasures` are for MigrateRecords().
absl::StatusOr<RefoundedStore> RefoundStores(
    const std::vector<std::string>& sources, const Path& data_dir, std::optional<Model> model,
    std::optional<int> retention_days, ErasureMarks later_erasures,
    absl::FunctionRef<absl::Status(Model, const LogState&)> announce);

}  // namespace rosenets
