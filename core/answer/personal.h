// The mode `personal`, which chooses a list from a small graph that is built for one history.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/score/candidates.h"
#include "core/score/formula.h"
#include "core/score/shop_view.h"
#include "core/select/answer.h"
#include "core/select/choose.h"
#include "core/select/pool.h"

namespace rosenets {

// Joins one query's candidates into a pool, chooses from it, and gives the reasons. Their p_j come
// from the shop's scorer where that covers the query, and otherwise from the formula.
class Personal {
 public:
  // The arguments must outlive this.
  Personal(const ShopView& shop, const Query& query, const Eligibility& eligibility,
           Workspace& workspace);

  Answer Recommend();

  // Any eligible members, of different families, as a pool with this query's weights. It refers to
  // this object. Call either this or Recommend(), once.
  Pool PoolOf(std::span<const Product> members);

 private:
  std::vector<Pool::Member> BestCandidates();
  std::vector<Pool::Member> RateTargets();
  std::vector<Pool::Member> Rate(std::span<const Product> products);
  Choice ChooseFrom(const Pool& pool) const;
  Answer RecommendByRules();
  Answer Conclude(const Pool& pool, const Choice& choice);
  Pool MakePool(std::vector<Pool::Member> members);
  void FetchEdges(const Pool& pool, int source, double* weights);
  void Explain(Answer& answer);

  const ShopView& shop_;
  const Graph& graph_;  // Of families.
  const Query& query_;
  const Eligibility& eligibility_;
  Workspace& workspace_;
  Rows rows_;
  Formula formula_;
  AnsweredBy answered_by_ = AnsweredBy::kFormulaUntuned;
  std::optional<Candidates> candidates_;  // Set if the scorer answers.
  std::vector<Pool::Member> best_;        // Otherwise the formula's, highest first.
  std::optional<Targets> targets_;        // The pool's members are among them.
};

}  // namespace rosenets
