// Scores any eligible products for a shopper, by the formula or by the shop's scorer. These replace
// the list's targets.
#pragma once

#include <span>

#include "core/kinds/ranker.h"
#include "core/score/candidates.h"

namespace rosenets {

Members RateByFormula(ListContext& list, std::span<const Product> products);

class ScorerScores {
 public:
  // The list must be answered by the scorer, and outlive this.
  explicit ScorerScores(ListContext* list);

  const Candidates& candidates() const { return candidates_; }
  // The scorer's own candidates, in no order.
  Members RateCandidates();
  Members Rate(std::span<const Product> products);

 private:
  Members RateTargets(Targets& targets) const;

  ListContext& list_;
  Candidates candidates_;
};

}  // namespace rosenets
