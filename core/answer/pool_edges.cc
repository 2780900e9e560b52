#include "core/answer/pool_edges.h"

#include <cmath>
#include <utility>
#include <vector>

namespace rosenets {
namespace {

// By how much more often than by chance the source shares an order with each member. A member's own
// score already holds its popularity, so an edge is only what the source adds.
class BasketEdges {
 public:
  BasketEdges(ListContext* list, const Members& members) : list_(*list) {
    targets_.reserve(members.size());
    for (const Pool::Member& member : members)
      targets_.emplace_back(list_.targets->PlaceOf(member.product),
                            list_.graph.baskets().ShareOfPairs(member.product));
  }

  void operator()(const Pool& pool, int source, double* weights) const {
    constexpr double kAddedOrders = 10;
    const BasketCounts& baskets = list_.graph.baskets();
    const auto [product, score] = pool[source];
    const double scale = Constants::kExcessEdges * score / (baskets.orders(product) + kAddedOrders);
    const double others = baskets.other_lines(product);
    const double* strengths = list_.targets->BasketsFrom(product, list_.rows.lengths().others);
    for (const auto& [place, share] : targets_) {
      const double excess = strengths[place] * (1.0 / Constants::kForwardShare) - others * share;
      *weights++ = std::min(score, scale * (excess + std::abs(excess)) / 2);  // Without a branch.
    }
  }

 private:
  ListContext& list_;
  std::vector<std::pair<size_t, double>>
      targets_;  // Each member's place among them, and its ShareOfPairs.
};

void WeighByEdges(ListContext& list, const Ranker::Traits& traits, const Pool& pool, int source,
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
  // Without times, a file's "order" may be all that a customer ever bought.
  const bool by_baskets =
      traits.probabilities && (list.shop.scorer == nullptr || list.shop.scorer->timed);
  // The strongest are the likeliest to be chosen.
  const size_t length = list.rows.lengths().others;
  for (size_t i = 0; i < std::min<size_t>(members.size(), list.query.method.k + 2); ++i) {
    if (by_baskets) {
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
  const ProductIds* ids = traits.fills_up ? &list.graph.ids() : nullptr;
  if (by_baskets) {
    BasketEdges edges(&list, members);
    return {ids, Utility::kCoverage, std::move(members), std::move(edges)};
  }
  return {ids, Utility::kCoverage, std::move(members),
          [&list, &traits](const Pool& pool, int source, double* weights) {
            WeighByEdges(list, traits, pool, source, weights);
          }};
}

}  // namespace rosenets
