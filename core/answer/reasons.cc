#include "core/answer/reasons.h"

#include <algorithm>
#include <cmath>

namespace rosenets {

bool HasBasketLift(const Graph& graph, Product source, Product target, uint64_t shared) {
  const BasketCounts& baskets = graph.baskets();
  return shared >= 2 &&
         shared * baskets.total_orders() >
             uint64_t{baskets.orders(source)} * baskets.orders(target) &&
         std::min<uint64_t>(shared, graph.buyers(source)) * graph.customers() >
             uint64_t{graph.buyers(source)} * graph.buyers(target);
}

bool HasLift(const Graph& graph, Product source, Product target) {
  bool lift = false;
  graph.baskets().row(source).FindEach({&target, 1}, [&](size_t /*place*/, Counts counts) {
    lift = HasBasketLift(graph, source, target, counts.forward);
  });
  if (lift) return true;
  // One customer adds at most this much to F_ij + F_ji.
  const double unit = graph.model() == Model::kShop ? Constants::kUnit : 1;
  graph.row(source).FindEach({&target, 1}, [&](size_t /*place*/, Counts counts) {
    const double both = std::ceil(static_cast<double>(counts.forward + counts.backward) / unit);
    lift = both * static_cast<double>(graph.customers()) >
           static_cast<double>(graph.buyers(source)) * graph.buyers(target);
  });
  return lift;
}

void KeepTrueReasons(const Graph& graph, Item& item) {
  const auto untrue = [&](Product reason) { return !HasLift(graph, reason, item.product); };
  item.because.erase(std::remove_if(item.because.begin(), item.because.end(), untrue),
                     item.because.end());
}

}  // namespace rosenets
