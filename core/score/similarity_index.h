// An inverted index of the catalog's title words and categories, which finds similar products.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"

#include "core/score/workspace.h"
#include "core/shop/catalog.h"
#include "core/shop/product_ids.h"

namespace rosenets {

// Each family is a set of terms: the words of its title but for bare numbers, and its members'
// categories with those above them. Similarity is the cosine of two such sets, in which a term
// weighs ln(1 + families / families that have it).
//
// Immutable and thread-safe. It takes 20 bytes per product, 8 for each term of each family, and 8
// for each neighbour.
class SimilarityIndex {
 public:
  struct Neighbour {
    Product product;
    float similarity;
  };
  using Wanted = absl::FunctionRef<bool()>;

  // The families of a term that more than this many have are only searched if rarer terms give too
  // few results. The term still counts towards the similarity of every result.
  static constexpr size_t kCommonTerm = 500;

  // An index in which no product is similar to another.
  static const SimilarityIndex& Empty();

  // Some shops use products' names as their ids, and send no titles. If most ids of `sold` contain
  // a space, this returns them all, by id. Otherwise it returns none.
  static std::vector<Product> NamesAmong(std::span<const Product> sold, const ProductIds& ids);

  // Unless `names` is empty, the ids of those products and of the catalog's serve as the titles of
  // families that have none. Without neighbours, it takes time in proportion to the text. It
  // returns nothing once `wanted` is false.
  static std::optional<SimilarityIndex> Build(
      const Catalog& catalog, const ProductIds& ids, std::span<const Product> names,
      bool with_neighbours, Wanted wanted = [] { return true; });

  // Returns the allowed families that share a term with `family`, each with its similarity, in no
  // order. It returns at least `enough` if there are so many. It never searches the families of a
  // term that more than `most_searched` have. Any product may be asked about.
  std::vector<Pool::Member> Search(Product family, size_t enough,
                                   absl::FunctionRef<bool(Product)> allowed, Workspace& workspace,
                                   size_t most_searched = SIZE_MAX) const;

  bool ShareTitleWord(Product a, Product b) const { return ShareTerm(a, b, /*word=*/true); }
  bool ShareCategory(Product a, Product b) const { return ShareTerm(a, b, /*word=*/false); }

  // Namesakes are families whose titles differ only in case and spacing. Returns the same number
  // for all of them, and nothing for a family that has none.
  std::optional<Product> SharedTitleOf(Product family) const {
    if (family >= namesakes_.size() || namesakes_[family].next == kUnknownProduct)
      return std::nullopt;
    return namesakes_[family].first;
  }
  // Visits the family's namesakes, without itself.
  template <typename Visit>
  void ForEachNamesake(Product family, Visit visit) const {
    if (!SharedTitleOf(family)) return;
    for (Product other = namesakes_[family].next; other != family; other = namesakes_[other].next)
      visit(other);
  }

  // A scorer asks about up to twenty products for each list, which is too many to search for.
  bool has_neighbours() const { return !neighbour_starts_.empty(); }
  // Up to Constants::kNeighbours other families, the most similar first; of equals, the smaller id.
  // Any product may be asked about.
  std::span<const Neighbour> NeighboursOf(Product family) const {
    return PartOf(neighbours_, neighbour_starts_, family);
  }

 private:
  struct Term {
    uint32_t first = 0;  // In `postings_`.
    uint32_t families = 0;
    uint32_t square = 0;  // Of its weight, as a whole number so that sums are exact.
    bool is_word = false;
  };

  // Namesakes form a ring.
  struct Namesake {
    Product first = kUnknownProduct;
    Product next = kUnknownProduct;
  };

  template <typename T>
  static std::span<const T> PartOf(const std::vector<T>& all, const std::vector<uint32_t>& starts,
                                   Product family) {
    if (size_t{family} + 1 >= starts.size()) return {};
    return std::span(all).subspan(starts[family], starts[family + 1] - starts[family]);
  }
  // In ascending order.
  std::span<const uint32_t> TermsOf(Product family) const {
    return PartOf(family_terms_, starts_, family);
  }
  bool ShareTerm(Product a, Product b, bool word) const;
  void AddNamesake(Product first, Product family);
  void Invert(const std::vector<std::vector<uint32_t>>& terms_of);
  bool FindNeighbours(const ProductIds& ids, Wanted wanted);

  std::vector<Term> terms_;
  std::vector<Product> postings_;  // The families of each term.
  std::vector<uint32_t> starts_;   // In `family_terms_`, by family.
  std::vector<uint32_t> family_terms_;
  std::vector<double> lengths_;      // By family.
  std::vector<bool> categorised_;    // By family.
  std::vector<Namesake> namesakes_;  // By family.
  std::vector<uint32_t> neighbour_starts_;
  std::vector<Neighbour> neighbours_;
};

}  // namespace rosenets
