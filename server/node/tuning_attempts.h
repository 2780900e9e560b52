// Counts, across restarts, the tunings during which the process died.
#pragma once

#include "absl/status/status.h"
#include "absl/time/time.h"

#include "storage/disk/files.h"

namespace rosenets {

// A process that the kernel kills for lack of memory cannot report that. So a file in the data
// folder counts each tuning before it begins, and is removed when one completes. Not thread-safe.
class TuningAttempts {
 public:
  static constexpr absl::Duration kFirstWait = absl::Hours(1);
  static constexpr absl::Duration kLongestWait = absl::Hours(7 * 24);

  explicit TuningAttempts(const Path& data_dir);

  // The number of consecutive tunings during which the process died.
  int crashes() const { return crashes_; }
  // When the server may tune automatically again. The wait doubles with each crash.
  absl::Time not_before() const { return not_before_; }

  absl::Status Begin();
  // Call it when a tuning ends. Unless that was `complete`, the earlier crashes stay counted.
  void End(bool complete);

 private:
  absl::Status Write(int crashes, absl::Time time) const;

  Path file_;
  int crashes_ = 0;
  absl::Time last_start_;
  absl::Time not_before_ = absl::InfinitePast();
};

}  // namespace rosenets
