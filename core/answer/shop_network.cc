#include "core/answer/shop_network.h"

#include <algorithm>

namespace rosenets {

ShopNetwork::ShopNetwork(const Graph& graph, const Eligibility& eligibility)
    : graph_(graph), eligibility_(eligibility) {
  for (const OwnedProduct& owned : eligibility.history()) {
    if (owned.product == kUnknownProduct) continue;
    history_.push_back(owned.product);
    __builtin_prefetch(graph.head(owned.product).edges.data());
    __builtin_prefetch(&graph.row(owned.product));
  }
}

std::optional<Edge> ShopNetwork::NextEdge(Product source, size_t& position) {
  const Graph::Head head = graph_.head(source);
  while (position < head.edges.size()) {
    const Row::HeadEdge edge = head.edges[position++];
    if (Eligible(edge.target)) return Edge{source, edge.target, edge.strength / head.divisor};
  }
  if (head.edges.size() == graph_.row(source).size()) return std::nullopt;
  const std::vector<Edge>& rest = EdgesBeyondHead(source);
  if (position - head.edges.size() == rest.size()) return std::nullopt;
  return rest[position++ - head.edges.size()];
}

const std::vector<Edge>& ShopNetwork::EdgesBeyondHead(Product source) {
  const auto [entry, is_new] = beyond_head_.try_emplace(source);
  std::vector<Edge>& edges = entry->second;
  if (!is_new) return edges;

  const Product last_target = graph_.head(source).edges.back().target;
  const Edge last = {source, last_target, graph_.Weight(source, last_target)};
  const double divisor = graph_.divisor(source);
  const auto outranks = [&](const Edge& a, const Edge& b) { return Outranks(a, b, ids()); };
  graph_.row(source).ForEach([&](Product target, Counts counts) {
    if (!Eligible(target)) return;
    const Edge edge = {source, target, static_cast<double>(counts.strength()) / divisor};
    if (outranks(last, edge)) edges.push_back(edge);
  });
  // A query never takes more edges from one row than it has products to choose.
  const auto needed = std::min<ptrdiff_t>(std::ssize(edges), kMaxCandidates + 1);
  std::ranges::partial_sort(edges, edges.begin() + needed, outranks);
  edges = {edges.begin(), edges.begin() + needed};
  return edges;
}

std::vector<Edge> ShopNetwork::HeaviestLoops(size_t count) const {
  std::vector<Edge> loops;
  if (graph_.model() == Model::kLinks) return loops;
  for (const Product product : Fallbacks(count)) {
    if (graph_.buyers(product) > 0) loops.push_back({product, product, graph_.SelfLoop(product)});
  }
  return loops;
}

}  // namespace rosenets
