// Repairs a store whose orders are damaged, by copying everything that can still be read into a new
// one.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "storage/disk/folder.h"
#include "storage/store/erasure_marks.h"

namespace rosenets {

struct Salvaged {
  Folder folder;
  // True if the salvage proved that nothing was lost.
  bool whole = false;
  // For the operator: what was saved, what was not, and what to do. Also in the new folder's file
  // SALVAGED. It names no customer.
  std::vector<std::string> report;
};

// Makes a store in `data_dir`, which must hold none, from the store or backup in `damaged`, which
// it does not change. It works without the damaged store's marker file or RocksDB manifest. The
// model is `model`, or else the old one. Unless it is whole, the new store is in no group.
// `later_erasures` are for MigrateRecords().
absl::StatusOr<Salvaged> Salvage(const Path& damaged, const Path& data_dir,
                                 std::optional<Model> model,
                                 const ErasureMarks& later_erasures = {});

}  // namespace rosenets
