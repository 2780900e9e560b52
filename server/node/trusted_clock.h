// The time that retention may act on.
#pragma once

#include <optional>

#include "absl/time/civil_time.h"
#include "absl/time/time.h"

#include "storage/disk/files.h"

namespace rosenets {

// Retention deletes for good, so it must not follow a wall clock that jumps. This follows the wall
// clock while that stays within kLongestJump of the time last trusted plus the time measured since.
// Otherwise it goes on counting from there, until the clock comes back or the operator vouches for
// it. A long downtime cannot be told from a jump. For one thread.
class TrustedClock {
 public:
  static constexpr absl::Duration kLongestJump = absl::Hours(7 * 24);

  // A time that was saved in `data_dir` overrides `last_known`. With neither, the first reading is
  // trusted. So is any within a day of `confirmed_day`, which is harmless once that day is past.
  TrustedClock(const Path& data_dir, std::optional<absl::Time> last_known,
               std::optional<absl::CivilDay> confirmed_day);

  // `uptime` is from a clock that never jumps.
  absl::Time Advance(absl::Time wall, absl::Duration uptime);

  // For the next start. It is not synced, so that a disk that hangs does not hold the caller.
  void Save() const;

 private:
  Path file_;
  std::optional<absl::Time> trusted_;
  std::optional<absl::CivilDay> confirmed_day_;
  std::optional<absl::Duration> uptime_;
};

}  // namespace rosenets
