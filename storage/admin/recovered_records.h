// Collects the latest version of each record that a damaged database's files still hold.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "storage/disk/database.h"
#include "storage/disk/raw_file_reader.h"

namespace rosenets {

// It keeps them in a scratch database, so they need not fit in memory.
class RecoveredRecords {
 public:
  // Reads every table and log in `database`, which it does not change. `scratch` is for the caller
  // to remove afterwards.
  static absl::StatusOr<RecoveredRecords> Gather(const Path& database, const Path& scratch);

  // In the order of the keys, without those that were deleted.
  absl::Status ForEach(Database::Visit visit, std::string_view prefix = "") const;

  // A sentence for each file that could not be read in full.
  const std::vector<std::string>& faults() const { return faults_; }

 private:
  void AddFile(const Path& path);
  void AddTable(const Path& path, const std::optional<TableLabel>& label, std::string_view bytes);
  void Add(const RawRecord& record);
  absl::Status StorePending();

  std::unique_ptr<Database> scratch_;
  std::map<std::string, std::string> pending_;
  size_t pending_bytes_ = 0;
  absl::Status stored_;
  std::vector<std::string> faults_;
};

}  // namespace rosenets
