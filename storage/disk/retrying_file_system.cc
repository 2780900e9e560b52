#include "storage/disk/retrying_file_system.h"

#include <cerrno>
#include <system_error>

#include "absl/time/clock.h"
#include "spdlog/spdlog.h"

namespace rosenets {
namespace {

// RocksDB keeps only the text of an errno.
bool LacksDescriptor(const rocksdb::IOStatus& status) {
  if (!status.IsIOError()) return false;
  const std::string text = status.ToString();
  return text.ends_with(std::generic_category().message(EMFILE)) ||
         text.ends_with(std::generic_category().message(ENFILE));
}

}  // namespace

rocksdb::IOStatus RetryingFileSystem::Retry(absl::FunctionRef<Status()> open) const {
  Status status = open();
  if (!retrying_ || !LacksDescriptor(status)) return status;
  spdlog::warn(
      "The store waits for a free file descriptor. If this repeats, raise the limit on open "
      "files.");
  while (retrying_ && LacksDescriptor(status)) {
    absl::SleepFor(absl::Milliseconds(10));
    status = open();
  }
  return status;
}

}  // namespace rosenets
