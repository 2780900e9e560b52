// Finds the heaviest edge to a product that has not been chosen, without scanning all edges.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "absl/container/flat_hash_set.h"

#include "core/select/network.h"

namespace rosenets {

using Taken = absl::flat_hash_set<Product>;

// Merges some rows into one stream of edges, heaviest first. Products are only ever taken, so an
// edge that was passed over is never needed again.
class Frontier {
 public:
  Frontier(Network* network, const Taken* taken, bool source_must_be_free)
      : network_(network), taken_(taken), source_must_be_free_(source_must_be_free) {}

  void Open(Product source, size_t position = 0) {
    const std::optional<Edge> edge = network_->NextEdge(source, position);
    if (!edge) return;
    heap_.push_back({*edge, position});
    std::ranges::push_heap(heap_, Lighter());
  }

  // The heaviest edge to a free product, or null. Valid until the next call.
  const Edge* Best() {
    while (!heap_.empty()) {
      const Cursor top = heap_.front();
      const bool source_lost = source_must_be_free_ && taken_->contains(top.edge.source);
      if (!source_lost && !taken_->contains(top.edge.target)) return &heap_.front().edge;
      std::ranges::pop_heap(heap_, Lighter());
      heap_.pop_back();
      if (!source_lost) Open(top.edge.source, top.next);
    }
    return nullptr;
  }

 private:
  struct Cursor {
    Edge edge;
    size_t next;
  };

  struct ByWeight {
    bool operator()(const Cursor& a, const Cursor& b) const {
      return Outranks(b.edge, a.edge, *ids);
    }
    const ProductIds* ids;
  };

  ByWeight Lighter() const { return {&network_->ids()}; }

  Network* network_;
  const Taken* taken_;
  bool source_must_be_free_;
  std::vector<Cursor> heap_;
};

}  // namespace rosenets
