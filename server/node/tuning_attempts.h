// Remembers, across restarts, the tunings that began and never ended.
#pragma once

#include "absl/status/status.h"
#include "absl/time/time.h"

#include "storage/disk/files.h"

namespace rosenets {

// A process that the kernel kills for want of memory cannot report that. So a file in the data
// folder counts each tuning before it begins, and is removed when one ends. For one thread.
class TuningAttempts {
 public:
  static constexpr absl::Duration kFirstWait = absl::Hours(1);
  static constexpr absl::Duration kLongestWait = absl::Hours(7 * 24);

  explicit TuningAttempts(const Path& data_dir);

  // How many tunings in a row the process died during.
  int crashes() const { return crashes_; }
  // When the server may tune by itself again. The wait doubles with each death.
  absl::Time not_before() const { return not_before_; }

  absl::Status Begin();
  // A tuning that did not `complete` leaves the earlier deaths counted.
  void End(bool complete);

 private:
  absl::Status Write(int crashes, absl::Time time) const;

  Path file_;
  int crashes_ = 0;
  absl::Time last_start_;
  absl::Time not_before_ = absl::InfinitePast();
};

}  // namespace rosenets
