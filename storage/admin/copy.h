// Copies a whole store, for backups, restores and new nodes of a group.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

#include "storage/admin/verify.h"
#include "storage/disk/database.h"
#include "storage/disk/folder.h"
#include "storage/store/store.h"

namespace rosenets {

// Part of one of RocksDB's files. A file's pieces come in order, one after another.
struct Piece {
  std::string file;
  std::string bytes;
};

// Reads the files of one moment.
class CopySource {
 public:
  // Of a running store, which goes on taking writes. Must not outlive it.
  static absl::StatusOr<CopySource> Of(Store& store);
  // Of a store that nothing has open.
  static absl::StatusOr<CopySource> Of(const Path& folder);

  Folder::Kind kind() const { return kind_; }
  // Only of a running store.
  const Stats& stats() const { return stats_; }

  // Nothing at the end.
  absl::StatusOr<std::optional<Piece>> Next(uint64_t max_bytes = 1 << 20);

 private:
  Folder::Kind kind_;
  Stats stats_;
  Database::LiveFiles files_;
  size_t file_ = 0;
  uint64_t offset_ = 0;
};

// Checks that the database at `path` can be read in full, has its digest and ends at `commit`.
absl::Status CheckCopy(const Path& path, int format, uint64_t commit, Proceed proceed);

// Writes the pieces into an unfinished folder, and checks their checksums, their digest and that
// they end at `commit`. Only then does it mark the folder as a store.
absl::Status FillFolder(Folder& folder, Folder::Kind kind, uint64_t commit,
                        absl::FunctionRef<absl::StatusOr<std::optional<Piece>>()> next,
                        Proceed proceed = absl::OkStatus);

}  // namespace rosenets
