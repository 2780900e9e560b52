#include "core/report/experiment.h"

// The replacement of the calls that OpenSSL 3 deprecates looks the algorithm up under a lock.
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/sha.h>

#include <algorithm>
#include <cmath>
#include <vector>

namespace rosenets {
namespace {

using UnitHash = std::array<uint8_t, 16>;

UnitHash HashOfUnit(std::string_view experiment, std::string_view id) {
  constexpr char kSeparator = '\0';
  SHA256_CTX context;
  SHA256_Init(&context);
  SHA256_Update(&context, experiment.data(), experiment.size());
  SHA256_Update(&context, &kSeparator, 1);
  SHA256_Update(&context, id.data(), id.size());
  std::array<uint8_t, SHA256_DIGEST_LENGTH> digest;
  SHA256_Final(digest.data(), &context);
  UnitHash hash;
  std::copy_n(digest.begin(), hash.size(), hash.begin());
  return hash;
}

bool IsControl(const UnitHash& hash) { return hash[0] % 2 == 1; }

// One measure in one group.
struct Moments {
  void Add(absl::int128 value) {
    ++buyers;
    sum += value;
    squares += static_cast<double>(value) * static_cast<double>(value);
  }

  // A visitor who bought nothing adds to neither sum, so their number is not needed.
  double VarianceOfLog() const {
    return squares / (static_cast<double>(sum) * static_cast<double>(sum));
  }

  uint64_t buyers = 0;
  absl::int128 sum = 0;
  double squares = 0;
};

GroupSums SumsOf(const std::array<Moments, 2>& groups) {
  constexpr double kNormalQuantile = 1.959964;  // At 97.5%.
  const auto& [treatment, control] = groups;
  GroupSums sums{.treatment = treatment.sum, .control = control.sum};
  if (control.sum == 0) return sums;
  const double ratio = static_cast<double>(treatment.sum) / static_cast<double>(control.sum);
  sums.lift = ratio - 1;
  if (std::min(treatment.buyers, control.buyers) < kMinBuyersForInterval) return sums;
  const double factor =
      std::exp(kNormalQuantile * std::sqrt(treatment.VarianceOfLog() + control.VarianceOfLog()));
  sums.interval = {.low = ratio / factor - 1, .high = ratio * factor - 1, .margin = factor - 1};
  return sums;
}

ExperimentVerdict VerdictOn(const GroupSums& sums) {
  if (sums.interval && sums.interval->low > 0) return ExperimentVerdict::kBetter;
  if (sums.interval && sums.interval->high < 0) return ExperimentVerdict::kWorse;
  return ExperimentVerdict::kTooEarly;
}

}  // namespace

bool InControlGroup(std::string_view experiment, std::string_view id) {
  return IsControl(HashOfUnit(experiment, id));
}

const GroupRevenue* GroupComparison::deciding_revenue() const {
  const GroupRevenue* first = nullptr;
  for (const GroupRevenue& revenue : revenues) {
    if (VerdictOn(revenue.sums) != ExperimentVerdict::kTooEarly) return &revenue;
    if (first == nullptr && revenue.sums.interval) first = &revenue;
  }
  return first;
}

ExperimentVerdict GroupComparison::verdict() const {
  const GroupRevenue* deciding = deciding_revenue();
  if (deciding == nullptr) return VerdictOn(orders);
  const ExperimentVerdict verdict = VerdictOn(deciding->sums);
  const auto disagrees = [&](const GroupRevenue& other) {
    const absl::int128 gain = other.sums.treatment - other.sums.control;
    return (verdict == ExperimentVerdict::kBetter ? gain < 0 : gain > 0) &&
           (other.sums.interval || 20 * other.buyers >= buyers.treatment + buyers.control);
  };
  const bool mixed =
      verdict != ExperimentVerdict::kTooEarly && std::ranges::any_of(revenues, disagrees);
  return mixed ? ExperimentVerdict::kMixed : verdict;
}

GroupRevenue GroupComparison::RevenueIn(const std::string& currency) const {
  const auto found = std::ranges::find(revenues, currency, &GroupRevenue::currency);
  return found == revenues.end() ? GroupRevenue{currency} : *found;
}

void ExperimentUnits::Add(std::string_view id, uint64_t orders, absl::int128 revenue,
                          const std::string& currency) {
  const Unit unit = HashOfUnit(experiment_, id);
  if (orders > 0) orders_[unit] += orders;
  if (revenue != 0) revenues_[currency][unit] += revenue;
}

GroupComparison ExperimentUnits::Compare() const {
  std::array<Moments, 2> buyers;
  std::array<Moments, 2> orders;
  for (const auto& [unit, count] : orders_) {
    buyers[IsControl(unit) ? 1 : 0].Add(1);
    orders[IsControl(unit) ? 1 : 0].Add(count);
  }
  GroupComparison comparison{SumsOf(buyers), SumsOf(orders)};
  for (const auto& [currency, units] : revenues_)
    comparison.revenues.push_back(CompareRevenue(currency));
  std::ranges::stable_sort(comparison.revenues, std::greater(), &GroupRevenue::buyers);
  return comparison;
}

GroupRevenue ExperimentUnits::CompareRevenue(const std::string& currency) const {
  std::vector<std::pair<absl::int128, size_t>> revenues;  // With their groups.
  for (const auto& [unit, revenue] : revenues_.at(currency)) {
    if (revenue > 0 && orders_.contains(unit))
      revenues.emplace_back(revenue, IsControl(unit) ? 1 : 0);
  }
  // Sorting also makes the rounding of their squares the same on every node.
  std::ranges::sort(revenues);
  // Wherever there is an interval, one large order must not decide it.
  const size_t capped =
      std::max<size_t>(revenues.size() / 100, revenues.size() >= 2 * kMinBuyersForInterval ? 1 : 0);
  const absl::int128 cap = revenues.empty() ? 0 : revenues[revenues.size() - 1 - capped].first;
  std::array<Moments, 2> revenue;
  for (const auto& [amount, group] : revenues) revenue[group].Add(std::min(amount, cap));
  return {currency, revenues.size(), cap, SumsOf(revenue)};
}

}  // namespace rosenets
