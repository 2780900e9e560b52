// The measures of one list's quality, and their means over many lists.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <span>

#include "core/base/names.h"
#include "core/select/answer.h"
#include "core/select/method.h"

namespace rosenets {

enum class Measure : uint8_t {
  kHitRate,          // Whether any product of the list was bought.
  kNdcg,             // Hits, discounted by the logarithm of their place, over the best possible.
  kHits,             // How many were bought.
  kListUtility,      // f of the whole list.
  kWorstCase,        // f without the worst tau.
  kHitsAfterWorst,   // Hits without those.
  kHitsAfterRandom,  // The mean over all removals of tau.
  // The paper's three, taken after the first tau are removed.
  kAccuracy,       // Hits.
  kSequenceScore,  // Pairs of hits that were bought in the list's order.
  kUtility,
  // These three are zero where the formula answers.
  kForecast,            // The hits that the scorer expects.
  kWorstCaseForecast,   // The same without the tau likeliest.
  kHitsAfterLikeliest,  // Hits without those.
  kWorstCaseHits,  // max(0, hits - tau): the hits left if the removals fall on bought products.
  kLength,         // The number of products in the list.
};

inline constexpr Names<Measure, 15> kMeasureNames = {
    {{"hit_rate", Measure::kHitRate},
     {"ndcg", Measure::kNdcg},
     {"hits", Measure::kHits},
     {"list_utility", Measure::kListUtility},
     {"worst_case_utility", Measure::kWorstCase},
     {"hits_after_worst", Measure::kHitsAfterWorst},
     {"hits_after_random", Measure::kHitsAfterRandom},
     {"accuracy", Measure::kAccuracy},
     {"sequence_score", Measure::kSequenceScore},
     {"utility", Measure::kUtility},
     {"forecast", Measure::kForecast},
     {"worst_case_forecast", Measure::kWorstCaseForecast},
     {"hits_after_likeliest", Measure::kHitsAfterLikeliest},
     {"worst_case_hits", Measure::kWorstCaseHits},
     {"list_length", Measure::kLength}}};

template <typename T>
class PerMeasure {
 public:
  T& operator[](Measure measure) { return values_[static_cast<size_t>(measure)]; }
  const T& operator[](Measure measure) const { return values_[static_cast<size_t>(measure)]; }

 private:
  std::array<T, kMeasureNames.size()> values_{};
};

// `truth` has each product once. `utility_after` is f without the first tau.
PerMeasure<double> MeasureList(const Answer& answer, const Method& method,
                               std::span<const Product> truth, double utility_after);

class Mean {
 public:
  void Add(double value) { Add({1, value, value * value}); }
  void Add(const Mean& other) {
    count_ += other.count_;
    sum_ += other.sum_;
    squares_ += other.squares_;
  }

  Mean() = default;
  uint64_t count() const { return static_cast<uint64_t>(count_); }
  double value() const { return count_ == 0 ? 0 : sum_ / count_; }
  // Half the width of the 95% confidence interval, by the normal approximation.
  double margin() const {
    if (count_ < 2) return 0;
    return 1.96 * std::sqrt(std::max(0.0, squares_ - sum_ * value()) / (count_ - 1) / count_);
  }

 private:
  Mean(double count, double sum, double squares) : count_(count), sum_(sum), squares_(squares) {}

  double count_ = 0;
  double sum_ = 0;
  double squares_ = 0;
};

}  // namespace rosenets
