// Retention follows the wall clock only while that is believable.
#include "server/host/trusted_clock.h"

#include "tests/harness/checks.h"
#include "tests/harness/scratch.h"

namespace rosenets {
namespace {

constexpr absl::Duration kOneDay = absl::Hours(24);
constexpr absl::Time kNewYear = absl::FromUnixSeconds(1'767'225'600);  // 2026-01-01.

TEST(TrustedClock, ItCountsOnThroughAJumpEitherWayAndFollowsAClockThatComesBack) {
  const Scratch scratch;
  TrustedClock clock(scratch / "", std::nullopt, std::nullopt);
  EXPECT_EQ(clock.Advance(kNewYear, 5 * kOneDay), kNewYear);
  EXPECT_EQ(clock.Advance(kNewYear + 3'650 * kOneDay, 6 * kOneDay), kNewYear + kOneDay);
  EXPECT_EQ(clock.Advance(kNewYear + 3'680 * kOneDay, 36 * kOneDay), kNewYear + 31 * kOneDay);
  EXPECT_EQ(clock.Advance(absl::UnixEpoch(), 37 * kOneDay), kNewYear + 32 * kOneDay);
  EXPECT_EQ(clock.Advance(kNewYear + 34 * kOneDay, 38 * kOneDay), kNewYear + 34 * kOneDay);
}

TEST(TrustedClock, AfterARestartAWeekIsBelievedAndMoreOnlyOnTheDayThatWasVouchedFor) {
  const Scratch scratch;
  TrustedClock first(scratch / "", std::nullopt, std::nullopt);
  first.Advance(kNewYear, kOneDay);
  first.Save();
  const auto restart = [&](int days, std::optional<absl::CivilDay> confirmed_day) {
    return (TrustedClock(scratch / "", std::nullopt, confirmed_day)
                .Advance(kNewYear + days * kOneDay, {}) -
            kNewYear) /
           kOneDay;
  };
  EXPECT_EQ(restart(7, std::nullopt), 7);
  EXPECT_EQ(restart(8, std::nullopt), 0);
  EXPECT_EQ(restart(31, absl::CivilDay(2026, 2, 1)), 31);
  EXPECT_EQ(restart(3'650, absl::CivilDay(2026, 2, 1)), 0);
}

}  // namespace
}  // namespace rosenets
