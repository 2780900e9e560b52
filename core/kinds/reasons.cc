#include "core/kinds/reasons.h"

#include <algorithm>
#include <cmath>

#include "absl/container/inlined_vector.h"

namespace rosenets {
namespace {

template <typename T>
using PerReason = absl::InlinedVector<T, 32>;

struct Unproven {
  Product reason;
  Item* item;
};

// `sum` is F_ij + F_ji.
bool HasEdgeLift(const Graph& graph, Product source, Product target, double sum) {
  // One customer adds at most this much to the sum.
  const double unit = graph.model() == Model::kShop ? Constants::kUnit : 1;
  return std::ceil(sum / unit) * static_cast<double>(graph.customers()) >
         static_cast<double>(graph.buyers(source)) * graph.buyers(target);
}

// Looks up each pair in its reason's row, and drops those whose counts prove lift.
template <typename RowOf, typename Proves>
void DropProven(PerReason<Unproven>& unproven, RowOf row_of, Proves proves) {
  PerReason<Row::Lookup> lookups;
  for (const auto [reason, item] : unproven) lookups.push_back({row_of(reason), item->product});
  Row::FindAll(lookups);
  size_t kept = 0;
  for (size_t i = 0; i < unproven.size(); ++i) {
    if (!proves(unproven[i].reason, lookups[i].target, lookups[i].counts))
      unproven[kept++] = unproven[i];
  }
  unproven.resize(kept);
}

}  // namespace

bool HasBasketLift(const Graph& graph, Product source, Product target, uint64_t shared) {
  return shared >= 2 && std::min<uint64_t>(shared, graph.buyers(source)) * graph.customers() >
                            uint64_t{graph.buyers(source)} * graph.buyers(target);
}

void KeepTrueReasons(const Graph& graph, std::span<Item> items, LeastStrength least_strength) {
  PerReason<Unproven> unproven;
  for (Item& item : items) {
    for (const Product reason : item.because) {
      const double least_sum = least_strength(reason, item.product) / Constants::kForwardShare;
      if (!HasEdgeLift(graph, reason, item.product, least_sum)) unproven.push_back({reason, &item});
    }
  }
  DropProven(
      unproven, [&](Product source) { return &graph.baskets().row(source); },
      [&](Product source, Product target, Counts counts) {
        return HasBasketLift(graph, source, target, counts.forward);
      });
  DropProven(
      unproven, [&](Product source) { return &graph.row(source); },
      [&](Product source, Product target, Counts counts) {
        return HasEdgeLift(graph, source, target,
                           static_cast<double>(counts.forward + counts.backward));
      });
  for (const auto [reason, item] : unproven)
    item->because.erase(std::ranges::find(item->because, reason));
}

}  // namespace rosenets
