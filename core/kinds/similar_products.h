// Finds the products that are like one product, or like a part of the history.
#pragma once

#include <span>
#include <vector>

#include "core/kinds/ranker.h"

namespace rosenets {

// Returns up to `count` allowed products, best first. Their similarity counts for less if their
// price differs, or if they have stopped selling. The last two arguments are
// SimilarityIndex::Search's.
Members SimilarTo(const ListContext& list, Product source, size_t count,
                  absl::FunctionRef<bool(Product)> allowed, size_t enough,
                  size_t most_searched = SIZE_MAX);

struct Lookalike {
  Product product;
  Product source;      // The one that adds most to the score.
  double score;        // The sum over the sources, each divided by its age among them.
  double closest = 0;  // The highest similarity to any of them.
};

// The same for several sources, latest first. Its time does not grow with the catalog.
std::vector<Lookalike> SimilarToAny(const ListContext& list, std::span<const OwnedProduct> sources,
                                    size_t count, absl::FunctionRef<bool(Product)> allowed);

}  // namespace rosenets
