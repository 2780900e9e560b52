// The candidates and scores of each kind of list but the default. docs/algorithm.md defines them.
#pragma once

#include <span>
#include <vector>

#include "absl/functional/function_ref.h"

#include "core/score/eligibility.h"
#include "core/score/formula.h"
#include "core/score/query.h"
#include "core/score/shop_view.h"
#include "core/score/workspace.h"
#include "core/select/answer.h"

namespace rosenets {

// Finds and ranks the candidates of bought together, similar, buy again and best-sellers. It never
// adds other products as filler.
class KindRanker {
 public:
  using Members = std::vector<Pool::Member>;

  // The arguments must outlive this.
  KindRanker(const ShopView& shop, const Query& query, const Eligibility& eligibility,
             const Formula& formula, Workspace& workspace);

  // Returns up to `count` eligible candidates, best first. Ties are in the kind's own order.
  Members Best(size_t count) const;

  // Scores any eligible products. One that is not a candidate gets zero.
  Members Rate(std::span<const Product> products) const;

  // Fills in each item's `because`.
  void Explain(std::span<Item> items) const;

 private:
  using Allowed = absl::FunctionRef<bool(Product)>;

  Members BoughtTogether(size_t count, size_t enough, Allowed allowed) const;
  Members Similar(size_t count, size_t enough, Allowed allowed) const;
  Members BuyAgain(size_t count, Allowed allowed) const;
  Members BestSellers(size_t count) const;
  double SalesShare(Product product) const;

  const ShopView& shop_;
  const Graph& graph_;
  const Query& query_;
  const Eligibility& eligibility_;
  const Formula& formula_;
  Workspace& workspace_;
  std::vector<Product> sources_;  // The products of the request that the list is about, by id.
};

// A baseline for `eval`: up to `count` eligible products by the number of orders that they share
// with the request's history, then best-sellers.
std::vector<Product> MostCooccurring(const Eligibility& eligibility, size_t count,
                                     Workspace& workspace);

}  // namespace rosenets
