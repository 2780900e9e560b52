// A RocksDB file system over the real one, which can lose power or fail.
#pragma once

#include <atomic>
#include <filesystem>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "rocksdb/env.h"
#include "rocksdb/file_system.h"

#include "tests/reference/random_shop.h"

namespace rosenets {

// It knows how much of each file was synced, and which new files no sync of their folder has named.
// It takes renames and deletions as durable at once and, like a journalling file system, lets no
// rename overtake the creation of an earlier file.
class FaultyDisk : public rocksdb::FileSystemWrapper {
 public:
  enum class Fault : uint8_t { kNone, kSyncFails, kFull, kPowerOff };

  FaultyDisk() : FileSystemWrapper(rocksdb::FileSystem::Default()) {}

  const char* Name() const override { return "FaultyDisk"; }

  // The fault starts after this many more operations that change the disk.
  void Schedule(Fault fault, int after = 0) {
    const std::lock_guard lock(mutex_);
    fault_ = fault;
    countdown_ = after;
  }

  // Makes the sync of the write-ahead log do nothing, as if it had not been asked for.
  void IgnoreLogSyncs() { ignore_log_syncs_ = true; }

  // With the database closed: drops what was not synced, but for a random part, and mends the disk.
  void PowerOn(Random& random) {
    const std::lock_guard lock(mutex_);
    for (const auto& [path, file] : std::exchange(files_, {})) {
      if (!std::filesystem::exists(path)) continue;
      const uint64_t unsynced = std::filesystem::file_size(path) - file->synced;
      std::filesystem::resize_file(
          path, file->synced + (random.OneIn(2) ? random.Below(unsynced + 1) : 0));
      if (!file->named) std::filesystem::remove(path);
    }
    fault_ = Fault::kNone;
  }

 private:
  using Status = rocksdb::IOStatus;
  using Options = rocksdb::IOOptions;
  using Debug = rocksdb::IODebugContext;

  struct Durability {
    uint64_t synced = 0;
    bool named = false;
  };

  // Runs one operation unless a fault stops it. kSyncFails stops only syncs, and kFull only
  // appends.
  template <typename Operation>
  Status Attempt(Fault stopped_by, Operation operation) {
    const std::lock_guard lock(mutex_);
    if (fault_ == Fault::kNone || countdown_-- > 0 ||
        (fault_ != stopped_by && fault_ != Fault::kPowerOff))
      return operation();
    return fault_ == Fault::kFull ? Status::NoSpace("No space left on device")
                                  : Status::IOError("Input/output error");
  }

  class File : public rocksdb::FSWritableFileOwnerWrapper {
   public:
    File(std::unique_ptr<FSWritableFile> file, FaultyDisk* disk, std::string path,
         std::shared_ptr<Durability> state)
        : FSWritableFileOwnerWrapper(std::move(file)),
          disk_(disk),
          path_(std::move(path)),
          state_(std::move(state)) {}

    Status Append(const rocksdb::Slice& data, const Options& options, Debug* debug) override {
      return disk_->Attempt(Fault::kFull, [&] { return target()->Append(data, options, debug); });
    }
    Status Append(const rocksdb::Slice& data, const Options& options,
                  const rocksdb::DataVerificationInfo& /*info*/, Debug* debug) override {
      return Append(data, options, debug);
    }
    Status Sync(const Options& options, Debug* debug) override {
      return disk_->Attempt(Fault::kSyncFails, [&] {
        if (!disk_->ignore_log_syncs_ || !path_.ends_with(".log"))
          state_->synced = target()->GetFileSize(options, debug);
        return Status::OK();
      });
    }
    Status Fsync(const Options& options, Debug* debug) override { return Sync(options, debug); }

   private:
    FaultyDisk* disk_;
    std::string path_;
    std::shared_ptr<Durability> state_;
  };

  class Directory : public rocksdb::FSDirectory {
   public:
    explicit Directory(FaultyDisk* disk) : disk_(disk) {}

    Status Fsync(const Options& /*options*/, Debug* /*debug*/) override {
      return disk_->Attempt(Fault::kSyncFails, [&] {
        for (const auto& [path, file] : disk_->files_) file->named = true;
        return Status::OK();
      });
    }
    Status Close(const Options& /*options*/, Debug* /*debug*/) override { return Status::OK(); }

   private:
    FaultyDisk* disk_;
  };

  Status NewWritableFile(const std::string& path, const rocksdb::FileOptions& options,
                         std::unique_ptr<rocksdb::FSWritableFile>* file, Debug* debug) override {
    return Attempt(Fault::kPowerOff, [&] {
      Status status = target()->NewWritableFile(path, options, file, debug);
      if (status.ok())
        *file = std::make_unique<File>(std::move(*file), this, path,
                                       files_[path] = std::make_shared<Durability>());
      return status;
    });
  }
  Status NewDirectory(const std::string& /*path*/, const Options& /*options*/,
                      std::unique_ptr<rocksdb::FSDirectory>* directory, Debug* /*debug*/) override {
    *directory = std::make_unique<Directory>(this);
    return Status::OK();
  }
  Status DeleteFile(const std::string& path, const Options& options, Debug* debug) override {
    return Attempt(Fault::kPowerOff, [&] {
      files_.erase(path);
      return target()->DeleteFile(path, options, debug);
    });
  }
  Status RenameFile(const std::string& from, const std::string& to, const Options& options,
                    Debug* debug) override {
    return Attempt(Fault::kPowerOff, [&] {
      files_.erase(to);
      if (files_.contains(from)) files_[to] = files_.extract(from).mapped();
      for (const auto& [path, file] : files_) file->named = true;
      return target()->RenameFile(from, to, options, debug);
    });
  }
  Status LinkFile(const std::string& from, const std::string& to, const Options& options,
                  Debug* debug) override {
    return Attempt(Fault::kPowerOff, [&] {
      files_[to] = std::make_shared<Durability>(Durability{files_.at(from)->synced});
      return target()->LinkFile(from, to, options, debug);
    });
  }

  std::mutex mutex_;
  std::map<std::string, std::shared_ptr<Durability>> files_;
  Fault fault_ = Fault::kNone;
  int countdown_ = 0;
  std::atomic<bool> ignore_log_syncs_ = false;
};

}  // namespace rosenets
