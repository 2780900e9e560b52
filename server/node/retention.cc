#include "server/node/retention.h"

#include <algorithm>
#include <chrono>

#include "absl/time/clock.h"
#include "spdlog/spdlog.h"

namespace rosenets {
namespace {

// For a store that has saved no time.
std::optional<absl::Time> LastKnownTime(Store& store, absl::Duration period) {
  const std::optional<absl::Time> cutoff = store.GetStats().state.cutoff;
  return cutoff ? std::min(*cutoff + period, absl::Now()) : Folder::LastWrite(store.path());
}

std::string DayOf(absl::Time time) {
  return absl::FormatCivilTime(absl::ToCivilDay(time, absl::UTCTimeZone()));
}

}  // namespace

Retention::Retention(int days, Store& store, std::optional<absl::CivilDay> confirmed_day)
    : clock_(store.path(), LastKnownTime(store, days * absl::Hours(24)), confirmed_day) {}

void Retention::Tick(Pipeline& pipeline, int days, absl::Time wall) {
  const absl::Time now =
      clock_.Advance(wall, absl::FromChrono(std::chrono::steady_clock::now().time_since_epoch()));
  if (failed_.exchange(false)) next_sweep_ = now + absl::Minutes(1);
  if (now < next_sweep_ || sweeping_.exchange(true)) return;
  next_sweep_ = now + absl::Hours(24);
  clock_.Save();
  if (now != wall) {
    spdlog::warn(
        "The clock says {}, but by this store's own count it is {}. Retention goes by the earlier, "
        "since it deletes for good. Set the clock or, if it is right, as after a long downtime, "
        "restart with --trust-clock and today's date.",
        DayOf(wall), DayOf(now));
  }
  Sweep(pipeline, {CutoffAt(std::min(now, wall), days), std::max(now, wall)}, 0);
}

void Retention::Sweep(Pipeline& pipeline, ExpireOrders command, uint64_t removed) {
  const auto done = [=, this, &pipeline](const absl::StatusOr<Receipt>& receipt) {
    if (receipt.ok() && receipt->removed > 0 && !stopped_)
      return Sweep(pipeline, command, removed + receipt->removed);
    if (removed > 0) spdlog::info("Retention removed {} orders.", removed);
    failed_ = !receipt.ok();
    sweeping_ = false;
  };
  pipeline.Submit({command, done});
}

}  // namespace rosenets
