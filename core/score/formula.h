// The formula: a fixed way to score products, which answers until a shop has a scorer.
// docs/algorithm.md defines its score p_j.
#pragma once

#include <span>
#include <vector>

#include "core/score/eligibility.h"
#include "core/score/rows.h"
#include "core/score/workspace.h"
#include "core/select/pool.h"

namespace rosenets {

class Formula {
 public:
  // The arguments must outlive this.
  Formula(const Rows& rows, const Eligibility& eligibility, Workspace& workspace);

  // The `size` eligible products with the highest p_j, highest first.
  std::vector<Pool::Member> Best(size_t size);
  // The same as Best(), for products that the customer does not have and for those that they do.
  std::vector<Pool::Member> BestNew(size_t size);
  std::vector<Pool::Member> BestRepeats(size_t size) const;
  // The p_j of any eligible products.
  std::vector<Pool::Member> Rate(Targets& targets) const;

  // p_j of a new product, from the probability that no edge of the history leads to it.
  double Score(Product product, double miss) const;
  // What one buyer adds to p_j.
  double popularity() const { return popularity_; }
  // p_j of the history's product of this age.
  double RepeatScore(size_t age) const;
  // r_j: how often a product's buyers come back for it.
  double RepeatRate(Product product) const;

 private:
  double AssuredScore(size_t size) const;
  void ReachFromHistory();
  void CollectReached(double assured);

  const Graph& graph_;
  const Rows& rows_;
  const Eligibility& eligibility_;
  Workspace& workspace_;
  double popularity_;
};

}  // namespace rosenets
