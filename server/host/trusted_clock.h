// A clock for retention that ignores large jumps of the wall clock.
#pragma once

#include <optional>

#include "absl/time/civil_time.h"
#include "absl/time/time.h"

#include "storage/disk/files.h"

namespace rosenets {

// Retention deletes permanently, so it must not follow a wall clock that jumps. This follows the
// wall clock while that stays within kLongestJump of the last trusted time plus the time measured
// since. Otherwise it keeps counting from the last trusted time, until the wall clock returns or
// the operator confirms the date with --trust-clock. A long downtime looks the same as a jump. Not
// thread-safe.
class TrustedClock {
 public:
  static constexpr absl::Duration kLongestJump = absl::Hours(7 * 24);

  // A time that was saved in `data_dir` overrides `last_known`. With neither, the first reading is
  // trusted. Any reading within a day of `confirmed_day` is trusted too, so a flag that is left in
  // place has no effect once that day is past.
  TrustedClock(const Path& data_dir, std::optional<absl::Time> last_known,
               std::optional<absl::CivilDay> confirmed_day);

  // Returns the trusted time. `uptime` must come from a monotonic clock.
  absl::Time Advance(absl::Time wall, absl::Duration uptime);

  // Saves the trusted time for the next start. It does not sync, so that a hanging disk does not
  // block the caller.
  void Save() const;

 private:
  Path file_;
  std::optional<absl::Time> trusted_;
  std::optional<absl::CivilDay> confirmed_day_;
  std::optional<absl::Duration> uptime_;
};

}  // namespace rosenets
