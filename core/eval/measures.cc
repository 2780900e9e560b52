#include "core/eval/measures.h"

#include <vector>

namespace rosenets {

PerMeasure<double> MeasureList(const Answer& answer, const Method& method,
                               std::span<const Product> truth, double utility_after) {
  const auto discount = [](size_t place) { return 1 / std::log2(static_cast<double>(place + 2)); };
  PerMeasure<double> result;
  std::vector<ptrdiff_t> bought_at;  // For the hits after the first tau.
  for (size_t place = 0; place < answer.items.size(); ++place) {
    const Product product = answer.items[place].product;
    const auto bought = std::ranges::find(truth, product);
    if (bought == truth.end()) continue;
    result[Measure::kHitRate] = 1;
    result[Measure::kHits] += 1;
    result[Measure::kNdcg] += discount(place);
    result[Measure::kHitsAfterWorst] +=
        std::ranges::count(answer.worst_case_removed, product) == 0 ? 1 : 0;
    if (place < static_cast<size_t>(method.tau)) continue;
    result[Measure::kAccuracy] += 1;
    for (const ptrdiff_t earlier : bought_at)
      result[Measure::kSequenceScore] += earlier < bought - truth.begin() ? 1 : 0;
    bought_at.push_back(bought - truth.begin());
  }

  double best = 0;
  for (size_t place = 0; place < std::min<size_t>(truth.size(), method.k); ++place)
    best += discount(place);
  if (best > 0) result[Measure::kNdcg] /= best;
  const auto size = static_cast<double>(answer.items.size());
  result[Measure::kLength] = size;
  result[Measure::kWorstCaseHits] = std::max(0.0, result[Measure::kHits] - method.tau);
  if (size > method.tau)
    result[Measure::kHitsAfterRandom] = result[Measure::kHits] * (size - method.tau) / size;
  result[Measure::kListUtility] = answer.utility;
  result[Measure::kWorstCase] = answer.worst_case_utility;
  result[Measure::kUtility] = utility_after;
  if (!answer.tuned()) return result;

  result[Measure::kForecast] = answer.forecast;
  result[Measure::kWorstCaseForecast] = answer.worst_case_forecast;
  std::vector<Item> by_probability = answer.items;
  std::ranges::stable_sort(by_probability, std::greater(), &Item::score);
  for (size_t place = method.tau; place < by_probability.size(); ++place)
    result[Measure::kHitsAfterLikeliest] +=
        static_cast<double>(std::ranges::count(truth, by_probability[place].product));
  return result;
}

}  // namespace rosenets
