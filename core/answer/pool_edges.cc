#include "core/answer/pool_edges.h"

#include <utility>

namespace rosenets {
namespace {

// By how much more often than by chance the source shares an order with each member. A member's own
// score already holds its popularity, so an edge is only what the source adds.
void WeighByBaskets(ListContext& list, const Pool& pool, int source, double* weights) {
  constexpr double kAddedOrders = 10;
  const BasketCounts& baskets = list.graph.baskets();
  const auto [product, score] = pool[source];
  const double scale = Constants::kExcessEdges * score / (baskets.orders(product) + kAddedOrders);
  const double* strengths = list.targets->BasketsFrom(product, list.rows.lengths().others);
  for (int j = 0; j < pool.size(); ++j) {
    const double shared =
        strengths[list.targets->PlaceOf(pool[j].product)] / Constants::kForwardShare;
    if (shared > 0)
      weights[j] = std::clamp(scale * baskets.Excess(product, pool[j].product, shared), 0.0, score);
  }
}

void WeighByEdges(ListContext& list, const Ranker::Traits& traits, const Pool& pool, int source,
                  double* weights) {
  const auto [product, score] = pool[source];
  if (list.graph.head(product).edges.empty()) return;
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

// Without times, a file's "order" may be all that a customer ever bought.
bool UsesBaskets(const ListContext& list, const Ranker::Traits& traits) {
  return traits.probabilities && list.shop.scorer->timed;
}

void FetchEdges(ListContext& list, const Ranker::Traits& traits, const Pool& pool, int source,
                double* weights) {
  if (pool[source].alone == 0) return;
  if (UsesBaskets(list, traits)) {
    WeighByBaskets(list, pool, source, weights);
  } else {
    WeighByEdges(list, traits, pool, source, weights);
  }
}

}  // namespace

Pool JoinIntoPool(ListContext& list, const Ranker::Traits& traits, Members members) {
  // The strongest are the likeliest to be chosen.
  const size_t length = list.rows.lengths().others;
  for (size_t i = 0; i < std::min<size_t>(members.size(), list.query.method.k + 2); ++i) {
    if (UsesBaskets(list, traits)) {
      const std::span<const Row::HeadEdge> head =
          list.graph.baskets().row(members[i].product).head();
      Prefetch(head.first(std::min(length, head.size())));
    } else {
      list.rows.Prefetch(members[i].product, length);
    }
  }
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
