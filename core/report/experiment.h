// Splits visitors into the two groups of an experiment, and compares what the groups bought.
// docs/measuring.md explains the statistics.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/numeric/int128.h"

#include "core/base/names.h"

namespace rosenets {

// Whether the first byte of SHA-256(experiment, a zero byte, id) is odd. Shops compute this too,
// and an experiment may outlast a release, so it must never change. Takes no lock.
bool InControlGroup(std::string_view experiment, std::string_view id);

// With fewer buyers in either group, the normal approximation is too rough for an interval.
inline constexpr uint64_t kMinBuyersForInterval = 30;

// One measure, summed over each group. The groups have equal shares of all visitors, so without an
// effect the two sums are expected to be equal.
struct GroupSums {
  // 95% confidence. All three are fractions.
  struct Interval {
    double low;
    double high;
    double margin;  // The smallest lift whose interval would be above zero.
  };

  absl::int128 treatment = 0;
  absl::int128 control = 0;
  std::optional<double> lift;  // treatment / control - 1, unless `control` is zero.
  std::optional<Interval> interval;
};

enum class ExperimentVerdict : uint8_t { kBetter, kWorse, kMixed, kTooEarly };

inline constexpr Names<ExperimentVerdict, 4> kExperimentVerdictNames = {
    {{"better", ExperimentVerdict::kBetter},
     {"worse", ExperimentVerdict::kWorse},
     {"mixed", ExperimentVerdict::kMixed},
     {"too_early", ExperimentVerdict::kTooEarly}}};

// The revenue in one currency, in millionths. Each buyer's is held between zero and `cap`.
struct GroupRevenue {
  std::string currency;
  uint64_t buyers = 0;   // Those who have revenue.
  absl::int128 cap = 0;  // The 99th percentile among those.
  GroupSums sums;
};

struct GroupComparison {
  // One measure decides, because the best of three would be a false alarm too often. It is revenue,
  // in the first currency whose interval excludes zero or else the first that has one. Returns null
  // if none has, and orders then decide.
  const GroupRevenue* deciding_revenue() const;
  // No rate converts currencies. So it is kMixed if another one points the other way, and has an
  // interval or a twentieth of the buyers.
  ExperimentVerdict verdict() const;
  // Empty if there is none.
  GroupRevenue RevenueIn(const std::string& currency) const;

  GroupSums buyers;
  GroupSums orders;
  std::vector<GroupRevenue> revenues;  // The currency with the most buyers first.
};

// Sums orders and revenue for each unit of an experiment, which is a visitor or a customer. It
// keeps about 60 bytes for each in hash tables, and no id.
class ExperimentUnits {
 public:
  explicit ExperimentUnits(std::string experiment) : experiment_(std::move(experiment)) {}

  // A return adds no order and negative revenue. A unit without an order is not a buyer, and is
  // left out.
  void Add(std::string_view id, uint64_t orders, absl::int128 revenue, const std::string& currency);

  GroupComparison Compare() const;

 private:
  using Unit = std::array<uint8_t, 16>;  // The start of its SHA-256.

  GroupRevenue CompareRevenue(const std::string& currency) const;

  std::string experiment_;
  absl::flat_hash_map<Unit, uint64_t> orders_;                               // Of the buyers.
  std::map<std::string, absl::flat_hash_map<Unit, absl::int128>> revenues_;  // By currency.
};

}  // namespace rosenets
