// Finds the products with the most similar titles. A family's title is its parent's, or else that
// of its first member that has one.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"

#include "core/shop/catalog.h"

namespace rosenets {

// Similarity is the cosine of two titles' sets of words, a word weighing ln(titles / titles that
// have it). Immutable and thread-safe. Up to 168 bytes a product.
class SimilarTitles {
 public:
  struct Neighbour {
    Product product;
    float similarity;
  };

  // Words that more titles share say little, and would make the work quadratic. They are skipped.
  static constexpr size_t kCommonestWord = 1'000;

  // Nothing once `wanted` is false.
  static std::optional<SimilarTitles> Find(
      const Catalog& catalog, absl::FunctionRef<bool()> wanted = [] { return true; });

  // Up to Constants::kSimilarTitles, likest first; of equals, the smaller id. Any product may be
  // asked about.
  std::span<const Neighbour> Of(Product product) const {
    if (product >= spans_.size()) return {};
    return std::span(neighbours_).subspan(spans_[product].first, spans_[product].count);
  }

 private:
  struct Span {
    uint32_t first = 0;
    uint32_t count = 0;
  };

  std::vector<Span> spans_;
  std::vector<Neighbour> neighbours_;
};

}  // namespace rosenets
