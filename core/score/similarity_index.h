// An inverted index of the catalog's title words and categories, for lists of similar products.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"

#include "core/graph/graph.h"
#include "core/score/workspace.h"
#include "core/shop/catalog.h"

namespace rosenets {

// Each family is a set of terms: the words of its title, and its members' categories. Similarity is
// the cosine of two such sets, in which a term weighs ln(1 + families / families that have it).
//
// Immutable and thread-safe. It takes 12 bytes per product, and 8 for each term of each family.
class SimilarityIndex {
 public:
  // The families of a term that more than this many have are only searched if rarer terms give too
  // few results. The term still counts towards the similarity of every result.
  static constexpr size_t kCommonTerm = 500;

  // Some shops use products' names as their ids, and send no titles. If most ids of sold products
  // contain a space, this returns them all, by id. Otherwise it returns none.
  static std::vector<Product> NamesIn(const Graph& graph);

  // Unless `names` is empty, the ids of those products and of the catalog's serve as the titles of
  // families that have none. It takes time in proportion to the text, and returns nothing once
  // `wanted` is false.
  static std::optional<SimilarityIndex> Build(
      const Catalog& catalog, const ProductIds& ids, std::span<const Product> names,
      absl::FunctionRef<bool()> wanted = [] { return true; });

  // Returns the allowed families that share a term with `family`, each with its similarity, in no
  // order. It returns at least `enough` if there are so many. Any product may be asked about.
  std::vector<Pool::Member> Search(Product family, size_t enough,
                                   absl::FunctionRef<bool(Product)> allowed,
                                   Workspace& workspace) const;

  bool ShareTitleWord(Product a, Product b) const;

 private:
  struct Term {
    uint32_t first = 0;  // In `postings_`.
    uint32_t families = 0;
    uint32_t square = 0;  // Of its weight, as a whole number so that sums are exact.
    bool is_word = false;
  };

  // In ascending order.
  std::span<const uint32_t> TermsOf(Product family) const {
    if (family >= lengths_.size()) return {};
    return std::span(family_terms_).subspan(starts_[family], starts_[family + 1] - starts_[family]);
  }
  void Invert(const std::vector<std::vector<uint32_t>>& terms_of);

  std::vector<Term> terms_;
  std::vector<Product> postings_;  // The families of each term.
  std::vector<uint32_t> starts_;   // In `family_terms_`, by family.
  std::vector<uint32_t> family_terms_;
  std::vector<double> lengths_;  // By family.
};

}  // namespace rosenets
