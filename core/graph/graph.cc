#include "core/graph/graph.h"

#include <algorithm>
#include <cmath>

#include "core/base/hash.h"

namespace rosenets {

uint64_t Graph::digest() const { return totals_.digest + Mix(customers_); }

ProductCounts Graph::counts(Product product) const {
  const Node& node = nodes_[product];
  return {buyers_[product], node.repeat_buyers, node.visits};
}

const Row& Graph::row(Product source) const {
  static const Row empty;
  const Row* row = nodes_[source].row.get();
  return row != nullptr ? *row : empty;
}

// One customer can add to a pair of families many times, so their row may need scaling down to 1.
double Graph::divisor(Product source) const {
  const Row& edges = row(source);
  const double strongest =
      edges.head().empty() ? 0 : std::ldexp(edges.head().front().strength, edges.head_shift());
  return std::max(Divisor(model_, counts(source).visits), strongest);
}

double Graph::SelfLoop(Product product) const {
  if (model_ == Model::kLinks || customers_ == 0) return 0;
  return buyers(product) / static_cast<double>(customers_);
}

double Graph::Weight(Product source, Product target) const {
  double weight = 0;
  Weigh(source, {&target, 1}, &weight);
  return weight;
}

void Graph::Weigh(Product source, std::span<const Product> targets, double* weights) const {
  std::fill_n(weights, targets.size(), 0.0);
  row(source).FindEach(targets, [&](size_t place, Counts counts) {
    weights[place] = static_cast<double>(counts.strength()) / divisor(source);
  });
}

std::vector<Edge> Graph::HeaviestEdges(Product source) const {
  std::vector<Edge> edges;
  const double by = divisor(source);
  row(source).ForEach([&](Product target, Counts counts) {
    edges.push_back({source, target, static_cast<double>(counts.strength()) / by});
  });
  std::ranges::sort(edges, [&](const Edge& a, const Edge& b) { return Outranks(a, b, *ids_); });
  return edges;
}

std::span<const Edge> Graph::LeadingEdges() const {
  std::call_once(leading_->sorted, [&] {
    for (Product source = 0; source < size(); ++source) {
      if (heads_[source].edges.empty()) continue;
      const Product target = heads_[source].edges.front().target;
      leading_->edges.push_back({source, target, Weight(source, target)});
    }
    std::ranges::sort(leading_->edges,
                      [&](const Edge& a, const Edge& b) { return Outranks(a, b, *ids_); });
  });
  return leading_->edges;
}

}  // namespace rosenets
