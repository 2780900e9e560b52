// A thin wrapper around RocksDB. No other part of the store calls RocksDB.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

#include "storage/disk/files.h"

namespace rocksdb {
class ColumnFamilyHandle;
class DB;
class Env;
class Snapshot;
}  // namespace rocksdb

namespace rosenets {

class RetryingFileSystem;

enum class ColumnFamily : uint8_t {
  kRecords,     // Orders, catalog, erasures: the truth.
  kJournal,     // Changes to customers since the checkpoint.
  kCheckpoint,  // Customer states and graph. Written only as whole files, past the log.
};

// A key and its new value; no value deletes it.
struct Mutation {
  ColumnFamily family;
  std::string key;
  std::optional<std::string> value;
};

// Thread-safe. Damage is DataLoss, and any other failure of the disk is Unavailable. A shortage of
// descriptors is waited out.
class Database {
 public:
  enum class Access : uint8_t {
    kOpen,
    kCreate,
    kReadOnly,       // This and the next two change no file.
    kRecordsOnly,    // The other families may be in any state, and must not be asked for.
    kDespiteDamage,  // Passes over what it cannot open, so what it gives proves nothing.
  };

  struct Options {
    Access access = Access::kOpen;
    rocksdb::Env* env = nullptr;  // Null for the real disk.
    // Called from any thread when a flush or a compaction fails. RocksDB then takes no more writes.
    std::function<void(const absl::Status&)> on_failure;
  };

  using Snapshot = std::shared_ptr<const rocksdb::Snapshot>;
  // Returning Cancelled ends a scan early, and is passed on like any error.
  using Visit = absl::FunctionRef<absl::Status(std::string_view key, std::string_view value)>;
  using Emit = absl::FunctionRef<void(std::string_view key, std::optional<std::string_view> value)>;

  // The files of one moment, which stay on disk while this lives.
  struct LiveFiles {
    struct Entry {
      Path path;
      uint64_t size;        // Only this much of it belongs to that moment.
      std::string content;  // If not empty, what to write in place of the file's own.
    };
    std::vector<Entry> entries;
    std::shared_ptr<void> pin;
  };

  static absl::StatusOr<std::unique_ptr<Database>> Open(const Path& path, const Options& options);
  ~Database();

  absl::StatusOr<std::optional<std::string>> Get(ColumnFamily family, std::string_view key,
                                                 const Snapshot& snapshot = nullptr) const;

  // Visits the keys that start with `prefix`, in order, from `start` on if that is given.
  absl::Status Scan(ColumnFamily family, std::string_view prefix, Visit visit,
                    const Snapshot& snapshot = nullptr, std::string_view start = {}) const;
  // Must not outlive the database.
  Snapshot TakeSnapshot() const;

  // Atomic, and synced when it returns. After a failure it may or may not be there on restart.
  // One thread at a time.
  absl::Status Write(const std::vector<Mutation>& mutations);
  // How long the Write() under way has taken; zero if there is none.
  std::chrono::steady_clock::duration write_wait() const;

  // Adds what `produce` emits, in ascending order of keys, as one table: atomic and synced.
  // One thread at a time.
  absl::Status Ingest(absl::FunctionRef<void(Emit)> produce,
                      ColumnFamily family = ColumnFamily::kCheckpoint);

  // Moves everything from the log into tables, so that the log's files go.
  absl::Status Flush();
  // Rewrites the tables that hold keys with this prefix, dropping what was deleted, unless an open
  // snapshot still sees it.
  absl::Status Compact(ColumnFamily family, std::string_view prefix);
  bool HasSnapshots() const;
  // Makes Compact() and waits for a descriptor end early, now and from now on.
  void BeginClose();

  // The names of the log's files that hold anything. A Flush() makes them obsolete.
  absl::StatusOr<std::vector<std::string>> LogFiles() const;
  // The names of the tables and logs that are on disk and are no live table. An obsolete file stays
  // for as long as a scan or a pin that began before uses it.
  absl::StatusOr<std::vector<std::string>> FilesBesideTables() const;

  // No write may run meanwhile.
  absl::StatusOr<LiveFiles> PinFiles();
  // The same for a database that nothing writes to.
  static absl::StatusOr<LiveFiles> FilesIn(const Path& path);

  // Reads every block of every table, including those that a scan does not need.
  absl::Status VerifyChecksums() const;

  // RocksDB's own figures, summed over the families, by name.
  std::map<std::string, uint64_t> Figures() const;

 private:
  Database();

  rocksdb::ColumnFamilyHandle* Handle(ColumnFamily family) const {
    return families_[static_cast<size_t>(family)];
  }

  std::shared_ptr<RetryingFileSystem> files_;
  bool writes_ = false;
  std::unique_ptr<rocksdb::Env> env_;
  std::atomic<std::chrono::steady_clock::time_point> writing_since_;  // The epoch if not writing.
  std::unique_ptr<rocksdb::DB> db_;
  std::vector<rocksdb::ColumnFamilyHandle*> families_;
};

}  // namespace rosenets
