// The rows of the graph that one query reads, and their edges to its candidates.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "absl/container/inlined_vector.h"

#include "core/graph/graph.h"
#include "core/score/position_index.h"
#include "core/score/query.h"
#include "core/score/row_lengths.h"
#include "core/score/workspace.h"

namespace rosenets {

// A query normally reads only each row's strongest edges, as many as its RowLengths say. In a
// narrow category those would leave nothing but best-sellers, so a query with category filters
// reads whole rows.
class Rows {
 public:
  static constexpr size_t kBlock = 8;

  // One of the history's latest products that has edges.
  struct Source {
    Product product;
    uint32_t age;
    std::span<const Row::HeadEdge> edges;  // The part of its head that is read.
    double scale;                          // Turns an edge's strength into w_hj / age.
  };

  // `history` is latest first. Its first `favoured` products outweigh the others, whose edges are
  // scaled down to a quarter of their strongest. The graph must outlive this.
  Rows(const Graph& graph, const Query& query, std::span<const OwnedProduct> history,
       const RowLengths& lengths, size_t favoured = 0);

  const Graph& graph() const { return graph_; }
  const RowLengths& lengths() const { return lengths_; }
  bool whole() const { return whole_; }
  std::span<const Source> sources() const { return sources_; }

  // Weights are strength / divisor.
  double Divisor(Product source) const {
    return whole_ ? graph_.divisor(source) : graph_.head(source).divisor;
  }

  // Heads lie all over memory, so ask for all that will be read before reading the first.
  void Prefetch(Product source, size_t length) const;

  // Calls visit(edges) with arrays of up to kBlock, each edge having a target and a strength. A
  // visitor makes all of a block's loads before its first store, so that their cache misses
  // overlap.
  template <typename Visit>
  void ForEachBlock(const Source& source, Visit visit) const;

 private:
  struct Neighbour {
    Product target;
    double strength;
  };

  const Graph& graph_;
  RowLengths lengths_;
  bool whole_;
  absl::InlinedVector<Source, Constants::kRecentProducts> sources_;
};

template <typename Visit>
void Rows::ForEachBlock(const Source& source, Visit visit) const {
  if (whole_) {
    graph_.row(source.product).ForEach([&](Product target, Counts counts) {
      visit(std::array{Neighbour{target, static_cast<double>(counts.strength())}});
    });
    return;
  }
  std::span<const Row::HeadEdge> edges = source.edges;
  for (; edges.size() >= kBlock; edges = edges.subspan(kBlock)) {
    std::array<Row::HeadEdge, kBlock> block;
    std::ranges::copy(edges.first<kBlock>(), block.begin());
    visit(block);
  }
  for (const Row::HeadEdge edge : edges) visit(std::array{edge});
}

// One query's candidate products, with the edges into them cached. The features, the pool's edges
// and the reasons all read the same rows, so each is read once. Only one Targets at a time may use
// a workspace.
class Targets {
 public:
  // The arguments must outlive this.
  Targets(const Rows& rows, Workspace& workspace)
      : rows_(rows), places_(workspace.places), strengths_(workspace.strengths) {}

  // Up to PositionIndex::kMost, and all before the first From().
  void Add(Product product) { places_.Add(product); }

  std::span<const Product> products() const { return places_.products(); }
  size_t size() const { return places_.size(); }
  bool Has(Product product) const { return places_[product] != 0; }
  size_t PlaceOf(Product product) const { return places_[product] - 1; }

  // Returns the strength of the edge from `source` to each candidate, by position, or zero where
  // there is none among its `length` strongest. The result is valid until the next call.
  const double* From(Product source, size_t length);
  const double* From(const Rows::Source& source) {
    return From(source.product, source.edges.size());
  }
  // The same for the basket counts: Constants::kForwardShare times T_ij.
  const double* BasketsFrom(Product source, size_t length);

 private:
  const double* Read(const Row& row, std::span<const Row::HeadEdge> edges, uint64_t name);

  const Rows& rows_;
  PositionIndex places_;
  absl::InlinedVector<uint64_t, 48> sources_;  // The name and the length of each row read.
  std::vector<double>& strengths_;  // For each of those: a spare, then one for each place.
};

}  // namespace rosenets
