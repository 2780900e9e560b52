#include "server/host/trusted_clock.h"

#include <fcntl.h>

#include <string>

namespace rosenets {
namespace {

constexpr const char* kClockFormat = "%Y-%m-%dT%H:%M:%SZ\n";

}  // namespace

TrustedClock::TrustedClock(const Path& data_dir, std::optional<absl::Time> last_known,
                           std::optional<absl::CivilDay> confirmed_day)
    : file_(data_dir / "clock"), trusted_(last_known), confirmed_day_(confirmed_day) {
  absl::Time saved;
  if (absl::ParseTime(kClockFormat, ReadSmallFile(file_).value_or(""), &saved, nullptr))
    trusted_ = saved;
}

absl::Time TrustedClock::Advance(absl::Time wall, absl::Duration uptime) {
  const absl::Time expected = trusted_.value_or(wall) + (uptime - uptime_.value_or(uptime));
  uptime_ = uptime;
  const absl::CivilDay today = absl::ToCivilDay(wall, absl::UTCTimeZone());
  const bool confirmed =
      confirmed_day_ && today >= *confirmed_day_ - 1 && today <= *confirmed_day_ + 1;
  return *(trusted_ =
               confirmed || absl::AbsDuration(wall - expected) <= kLongestJump ? wall : expected);
}

void TrustedClock::Save() const {
  const absl::StatusOr<File> file = File::Open(file_, O_WRONLY | O_CREAT);
  if (file.ok() && trusted_)
    file->Write(0, absl::FormatTime(kClockFormat, *trusted_, absl::UTCTimeZone())).IgnoreError();
}

}  // namespace rosenets
