// How many of each row's strongest edges a list reads.
#pragma once

#include <cstddef>

#include "core/shop/model.h"

namespace rosenets {

// The weak edges of older purchases say little, and reading them takes time. The defaults are
// those of the formula.
struct RowLengths {
  // For the edges and the basket counts of a history product. The latest has age 1.
  size_t OfHistory(size_t age) const { return age <= latest ? Constants::kHeadEdges : others; }
  bool operator==(const RowLengths&) const = default;

  // How many of the history's latest products have their whole heads read.
  size_t latest = Constants::kRecentProducts;
  // The length of every other row: of older history products, of the formula's ten best, and of the
  // pool's members. At most Constants::kHeadEdges.
  size_t others = Constants::kHeadEdges;
};

// For the scorer and for the kinds of list.
inline constexpr RowLengths kShortRows = {.latest = 2, .others = 64};

}  // namespace rosenets
