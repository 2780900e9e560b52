#include "core/answer/pool_edges.h"

#include <utility>

namespace rosenets {
namespace {

void FetchEdges(ListContext& list, const Ranker::Traits& traits, const Pool& pool, int source,
                double* weights) {
  const auto [product, score] = pool[source];
  if (score == 0 || list.graph.head(product).edges.empty()) return;
  const double reach =
      traits.relative_to ? Constants::kPoolEdges * (score / *traits.relative_to) : score;
  const double scale = reach / list.rows.Divisor(product);
  const double* strengths = list.targets->From(product, list.rows.lengths().others);
  for (int j = 0; j < pool.size(); ++j)
    weights[j] = strengths[list.targets->PlaceOf(pool[j].product)] * scale;
  // An edge brings a product back only as often as its buyers come back for it.
  for (int j = 0; list.query.allow_repeats && j < pool.size(); ++j) {
    if (list.eligibility.AllowsRepeat(pool[j].product))
      weights[j] *= list.formula.RepeatRate(pool[j].product);
  }
}

}  // namespace

Pool JoinIntoPool(ListContext& list, const Ranker::Traits& traits, Members members) {
  // The strongest are the likeliest to be chosen.
  for (size_t i = 0; i < std::min<size_t>(members.size(), list.query.method.k + 2); ++i)
    list.rows.Prefetch(members[i].product, list.rows.lengths().others);
  const auto is_target = [&](const Pool::Member& member) {
    return list.targets->Has(member.product);
  };
  if (!list.targets || !std::ranges::all_of(members, is_target))
    list.SetTargets(ProductsOf(members));
  return {traits.fills_up ? &list.graph.ids() : nullptr, Utility::kCoverage, std::move(members),
          [&list, &traits](const Pool& pool, int source, double* weights) {
            FetchEdges(list, traits, pool, source, weights);
          }};
}

}  // namespace rosenets
