#include "server/node/tuning_attempts.h"

#include <algorithm>
#include <sstream>

#include "absl/time/clock.h"
#include "fmt/format.h"

#include "core/base/status_macros.h"

namespace rosenets {

TuningAttempts::TuningAttempts(const Path& data_dir) : file_(data_dir / "tuning") {
  int64_t seconds = 0;
  if (!(std::istringstream(ReadSmallFile(file_).value_or("")) >> crashes_ >> seconds) ||
      crashes_ < 1) {
    crashes_ = 0;
    return;
  }
  last_start_ =
      std::min(absl::FromUnixSeconds(seconds), absl::Now());  // The clock may have been set back.
  not_before_ =
      last_start_ + std::min(kLongestWait, kFirstWait * (1 << std::min(crashes_ - 1, 10)));
}

absl::Status TuningAttempts::Write(int crashes, absl::Time time) const {
  RETURN_IF_ERROR(
      WriteSmallFile(file_, fmt::format("{} {}\n", crashes, absl::ToUnixSeconds(time))));
  return SyncFolder(file_.parent_path());
}

absl::Status TuningAttempts::Begin() { return Write(crashes_ + 1, absl::Now()); }

// If the disk fails here, the next start merely waits before it tunes.
void TuningAttempts::End(bool complete) {
  if (complete) {
    crashes_ = 0;
    not_before_ = absl::InfinitePast();
  }
  (crashes_ == 0 ? RemoveAll(file_) : Write(crashes_, last_start_)).IgnoreError();
}

}  // namespace rosenets
