// A RocksDB file system that retries opening a file while the process or the machine is out of file
// descriptors, and copies where it cannot link.
#pragma once

#include <atomic>
#include <memory>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "rocksdb/file_system.h"

namespace rosenets {

// RocksDB takes a file that it cannot open for a failed disk, and writes no more. Nothing has
// reached the disk by then, so this waits for a descriptor and tries again. Thread-safe.
class RetryingFileSystem final : public rocksdb::FileSystemWrapper {
 public:
  using FileSystemWrapper::FileSystemWrapper;

  // Retrying is off at first, so that a limit which is permanently too low fails the start.
  void set_retrying(bool retrying) { retrying_ = retrying; }

  const char* Name() const override { return "RetryingFileSystem"; }

 private:
  using Status = rocksdb::IOStatus;
  using Debug = rocksdb::IODebugContext;

  Status Retry(absl::FunctionRef<Status()> open) const;

  Status NewSequentialFile(const std::string& path, const rocksdb::FileOptions& options,
                           std::unique_ptr<rocksdb::FSSequentialFile>* file,
                           Debug* debug) override {
    return Retry([&] { return target()->NewSequentialFile(path, options, file, debug); });
  }
  Status NewRandomAccessFile(const std::string& path, const rocksdb::FileOptions& options,
                             std::unique_ptr<rocksdb::FSRandomAccessFile>* file,
                             Debug* debug) override {
    return Retry([&] { return target()->NewRandomAccessFile(path, options, file, debug); });
  }
  Status NewWritableFile(const std::string& path, const rocksdb::FileOptions& options,
                         std::unique_ptr<rocksdb::FSWritableFile>* file, Debug* debug) override {
    return Retry([&] { return target()->NewWritableFile(path, options, file, debug); });
  }
  Status ReopenWritableFile(const std::string& path, const rocksdb::FileOptions& options,
                            std::unique_ptr<rocksdb::FSWritableFile>* file, Debug* debug) override {
    return Retry([&] { return target()->ReopenWritableFile(path, options, file, debug); });
  }
  Status NewDirectory(const std::string& path, const rocksdb::IOOptions& options,
                      std::unique_ptr<rocksdb::FSDirectory>* folder, Debug* debug) override {
    return Retry([&] { return target()->NewDirectory(path, options, folder, debug); });
  }
  Status GetChildren(const std::string& path, const rocksdb::IOOptions& options,
                     std::vector<std::string>* names, Debug* debug) override {
    return Retry([&] { return target()->GetChildren(path, options, names, debug); });
  }

  // Only this error makes RocksDB copy the file, and file systems without hard links give several.
  Status LinkFile(const std::string& from, const std::string& to, const rocksdb::IOOptions& options,
                  Debug* debug) override {
    const Status linked = target()->LinkFile(from, to, options, debug);
    return linked.ok() ? linked : Status::NotSupported(linked.ToString());
  }

  std::atomic<bool> retrying_ = false;
};

}  // namespace rosenets
