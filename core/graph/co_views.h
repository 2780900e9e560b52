// Counts how often visitors look at two products close together.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"

#include "core/shop/event.h"
#include "core/shop/families.h"

namespace rosenets {

// Its products are families, and any may be asked about. Immutable and thread-safe. It takes 8
// bytes for each product up to the last one viewed, and 8 for each edge.
class CoViews {
 public:
  static constexpr size_t kRowLength = 64;
  static constexpr double kUnit = 256;  // Of Edge::strength.
  static constexpr double kAddedVisitors = 10;

  struct Edge {
    Product target;
    uint32_t strength : 31;  // C_ij.
    uint32_t several : 1;    // Whether at least two visitors made it.
  };

  static const CoViews& Empty();

  // The largest counts, from the largest on. Of equals, the one whose id has the smaller hash.
  std::span<const Edge> row(Product product) const {
    if (product >= visitors_.size()) return {};
    return std::span(edges_).subspan(starts_[product], starts_[product + 1] - starts_[product]);
  }
  // u_i.
  uint32_t visitors(Product product) const {
    return product < visitors_.size() ? visitors_[product] : 0;
  }
  // Turns a strength in this product's row into C_ij / (u_i + 10).
  double ScaleOf(Product product) const {
    return 1 / (kUnit * (visitors(product) + kAddedVisitors));
  }

 private:
  friend class CoViewCounter;

  std::vector<uint32_t> visitors_;
  std::vector<uint32_t> starts_;  // In `edges_`.
  std::vector<Edge> edges_;
};

// The result does not depend on the order of the visitors. It takes 5 bytes for each event.
class CoViewCounter {
 public:
  // The arguments must outlive this.
  CoViewCounter(const ProductIds* ids, const Families* families)
      : ids_(*ids), families_(*families) {}

  void Reserve(size_t visitors, size_t events) { sequences_.reserve(visitors + events + 1); }
  // Takes one visitor's events, oldest first.
  void Add(std::span<const KnownEvent> events);
  // Returns nothing once `wanted` is false.
  std::optional<CoViews> Finish(absl::FunctionRef<bool()> wanted) &&;

 private:
  const ProductIds& ids_;
  const Families& families_;
  // Each visitor's products in the order of first sight, with kUnknownProduct before and after.
  std::vector<Product> sequences_ = {kUnknownProduct};
  std::vector<uint32_t> visitors_;
};

}  // namespace rosenets
