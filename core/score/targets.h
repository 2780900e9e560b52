// A query's candidates, and a cache of the edges that lead to them.

#pragma once

#include "core/score/position_index.h"
#include "core/score/rows.h"
#include "core/score/workspace.h"

namespace rosenets {

// The features, the pool's edges and the reasons all ask about the same rows, so each is read once.
// Only one at a time may use a workspace.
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
  // there is no edge. The result is valid until the next call.
  const double* From(Product source);

 private:
  const Rows& rows_;
  PositionIndex places_;
  absl::InlinedVector<Product, 48> sources_;
  std::vector<double>& strengths_;  // For each of those: a spare, then one for each place.
};

}  // namespace rosenets
