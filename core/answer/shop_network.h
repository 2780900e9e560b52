// Adapts a shop's graph to the Network interface of the paper's algorithms.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"

#include "core/graph/graph.h"
#include "core/score/eligibility.h"
#include "core/select/network.h"

namespace rosenets {

// Serves edges from the sorted heads, and sorts the rest of a row only if its head runs out.
class ShopNetwork final : public Network {
 public:
  ShopNetwork(const Graph& graph, const Eligibility& eligibility);

  const ProductIds& ids() const override { return graph_.ids(); }
  std::span<const Product> history() const override { return history_; }
  bool Eligible(Product product) const override { return eligibility_.AllowsNew(product); }
  double SelfLoop(Product product) const override { return graph_.SelfLoop(product); }
  void Weigh(Product source, std::span<const Product> targets, double* weights) const override {
    graph_.Weigh(source, targets, weights);
  }
  std::optional<Edge> NextEdge(Product source, size_t& position) override;
  std::span<const Edge> LeadingEdges() const override { return graph_.LeadingEdges(); }
  std::vector<Edge> HeaviestLoops(size_t count) const override;
  std::vector<Product> Fallbacks(size_t count) const override {
    return eligibility_.BestSellers(count, false);
  }
  bool FallsBackBefore(Product a, Product b) const override { return graph_.SellsBetter(a, b); }

 private:
  const std::vector<Edge>& EdgesBeyondHead(Product source);

  const Graph& graph_;
  const Eligibility& eligibility_;
  std::vector<Product> history_;
  absl::flat_hash_map<Product, std::vector<Edge>> beyond_head_;
};

}  // namespace rosenets
