#include "core/score/rows.h"

#include "core/base/prefetch.h"

namespace rosenets {

Rows::Rows(const Graph& graph, const Query& query, std::span<const OwnedProduct> history)
    : graph_(graph), whole_(query.narrowed()) {
  for (size_t age = 1; age <= std::min(history.size(), Constants::kRecentProducts); ++age) {
    const Product product = history[age - 1].product;
    if (graph.head(product).edges.empty()) continue;
    Prefetch(product);
    sources_.push_back(
        {product, static_cast<uint32_t>(age), 1 / (Divisor(product) * static_cast<double>(age))});
  }
}

void Rows::Prefetch(Product source) const {
  rosenets::Prefetch(graph_.head(source).edges);
  __builtin_prefetch(&graph_.ids()[source]);
}

}  // namespace rosenets
