#include "core/report/experiment_days.h"

#include <algorithm>

#include "core/base/bytes.h"
#include "core/shop/limits.h"

namespace rosenets {

void ExperimentDays::Add(const std::string& name, Period period) {
  if (periods.size() == kMaxExperiments && !periods.contains(name)) {
    const auto oldest =
        std::ranges::min_element(periods, {}, [](const auto& entry) { return entry.second.last; });
    if (oldest->second.last >= period.last) return;
    periods.erase(oldest);
  }
  Period& known = periods.try_emplace(name, period).first->second;
  known = {std::min(known.first, period.first), std::max(known.last, period.last)};
}

void ExperimentDays::Add(const ExperimentDays& other) {
  for (const auto& [name, period] : other.periods) Add(name, period);
}

std::optional<ExperimentDays> ExperimentDays::FromBytes(std::string_view bytes) {
  ExperimentDays days;
  ByteReader in(bytes);
  while (in.ok() && !in.rest().empty()) {
    const std::string name(in.Text());
    const Period period{in.Number32(), in.Number32()};
    if (name.size() > kMaxIdBytes || period.first > period.last) in.Fail();
    days.Add(name, period);
  }
  return in.done() ? std::optional(std::move(days)) : std::nullopt;
}

std::string ExperimentDays::ToBytes() const {
  ByteWriter out;
  for (const auto& [name, period] : periods)
    out.Text(name).Number(period.first).Number(period.last);
  return out.Finish();
}

}  // namespace rosenets
