#include "core/kinds/scores.h"

#include <iterator>

namespace rosenets {
namespace {

Members RateInBatches(ListContext& list, std::span<const Product> products,
                      absl::FunctionRef<Members(Targets&)> rate) {
  Members members;
  for (size_t first = 0; first < products.size(); first += PositionIndex::kMost) {
    const size_t count = std::min(PositionIndex::kMost, products.size() - first);
    std::ranges::copy(rate(list.SetTargets(products.subspan(first, count))),
                      std::back_inserter(members));
  }
  return members;
}

}  // namespace

Members RateByFormula(ListContext& list, std::span<const Product> products) {
  return RateInBatches(list, products,
                       [&](Targets& targets) { return list.formula.Rate(targets); });
}

ScorerScores::ScorerScores(ListContext* list)
    : list_(*list),
      candidates_(list->query, list->rows, list->eligibility, list->formula, list->shop.similarity,
                  list->shop.scorer->timed, list->workspace) {}

Members ScorerScores::RateCandidates() {
  Targets& targets = list_.SetTargets({});
  candidates_.Gather(targets);
  return RateTargets(targets);
}

Members ScorerScores::Rate(std::span<const Product> products) {
  return RateInBatches(list_, products, [&](Targets& targets) { return RateTargets(targets); });
}

Members ScorerScores::RateTargets(Targets& targets) const {
  const std::vector<double> probabilities =
      list_.shop.scorer->Probabilities(candidates_.Describe(targets).features);
  Members members(probabilities.size());
  for (size_t place = 0; place < members.size(); ++place)
    members[place] = {targets.products()[place], probabilities[place]};
  return members;
}

}  // namespace rosenets
