// Keeps a copy of a store's erasure marks beside its backups, so that no restore undoes an erasure.
//
// The marks are in BACKUP_DIR/_erasures/ID/, once for each id of the store's lineage. So a restore
// finds the erasures of its own store and of that one's copies, and no other shop's. A file is
// written whole, and is named by its checksum.
#pragma once

#include <set>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "core/base/mutex.h"
#include "storage/disk/files.h"
#include "storage/store/store.h"

namespace rosenets {

// Returns the ids under which backups of this store's data may exist: its own, if it has one yet,
// its group's and its ancestors'.
std::set<std::string> LineageOf(const Path& data_dir, const State& state);

// Thread-safe, and several servers may share the folder.
class ErasureArchive {
 public:
  struct Contents {
    std::vector<ErasureMark> marks;
    std::vector<Path> damaged;  // Files that cannot be read.
  };

  explicit ErasureArchive(const Path& backup_dir) : folder_(backup_dir / "_erasures") {}

  // These return what is recorded under these ids, and under any id.
  Contents Read(const std::set<std::string>& ids) const;
  Contents ReadAll() const;

  // Has the next Flush() record these marks. It does not wait for the disk.
  void Add(std::span<const ErasureMark> marks);

  // Adds those of the store's marks that are not recorded under each of its ids.
  absl::Status AddMissing(const Store& store);

  // Writes and syncs what was added. After an error, the next call tries again.
  absl::Status Flush(const Store& store);

 private:
  Path folder_;
  Mutex flush_mutex_;  // Held while files are written. Taken before `mutex_`.
  Mutex mutex_;
  std::vector<ErasureMark> pending_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace rosenets
