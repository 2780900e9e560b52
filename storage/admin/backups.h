// Named backups in one folder.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

#include "storage/admin/verify.h"
#include "storage/disk/folder.h"
#include "storage/store/store.h"

namespace rosenets {

// Each backup is a whole store in a folder of its own, sharing no file with the live one or with
// another backup. It gets its name only once it is complete and checked. Thread-safe, and
// several servers may share the folder: changes to it take turns.
class Backups {
 public:
  struct Info {
    std::string name;
    absl::Time time;
    uint64_t bytes = 0;
    uint64_t orders = 0;
    uint64_t digest = 0;
    uint64_t commit = 0;
    std::string store;  // Folder::ReadId.
    std::string copy;   // Folder::ReadCopyId of the store that made it.
  };

  struct Inventory {
    std::vector<Info> backups;        // Oldest first.
    std::vector<std::string> faults;  // For each one that cannot be described: why, and what to do.
  };

  explicit Backups(Path folder) : folder_(std::move(folder)) {}

  // Never replaces a backup. After an error, be it from `proceed`, there is none of this name.
  absl::StatusOr<Info> Create(Store& store, const std::string& name,
                              Proceed proceed = absl::OkStatus);
  absl::StatusOr<Inventory> List() const;
  // Verifies this store's backups, the newest first, until `keep` have passed, and deletes the
  // older ones. One that names no store counts as this one's, unless this one is a copy. One that
  // is damaged, or dated in the future, neither counts nor is deleted. Returns those that it
  // deleted, and the faults it found.
  absl::StatusOr<Inventory> Prune(const Store& store, int keep, Proceed proceed = absl::OkStatus);

  // Copies a backup into `data_dir`, which must hold no store. A `model` must be the backup's.
  absl::StatusOr<Folder> Restore(const std::string& name, const Path& data_dir,
                                 std::optional<Model> model) const;

 private:
  absl::StatusOr<Info> Describe(const std::string& name) const;
  absl::Status Check(const Info& backup, Proceed proceed) const;
  absl::Status WithBackupAdvice(const std::string& name, const absl::Status& status) const;
  absl::StatusOr<File> AwaitTurn(Proceed proceed) const;

  Path folder_;
};

}  // namespace rosenets
