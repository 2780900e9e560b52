// Builds the next version of one row of the graph.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "absl/numeric/int128.h"

#include "core/graph/row.h"
#include "core/shop/product_ids.h"

namespace rosenets {

// Totals over the whole graph, updated as its counts change.
struct GraphTotals {
  uint64_t edges = 0;   // Pairs with F_ij > 0.
  uint64_t cells = 0;   // Pairs with w_ij > 0, which is what takes memory.
  uint64_t digest = 0;  // A sum of hashes over ids and counts.
};

struct StoredEdge {
  Product target;
  Counts counts;
};

// Sums the changes to one row in a dense array, then merges them into a copy of it. Unchanged
// cells are copied in runs and the head is patched, so a long row is not sorted again.
//
// Not thread-safe. 40 bytes a product.
class RowEditor {
 public:
  explicit RowEditor(const ProductIds* ids) : ids_(ids) {}

  // Makes room for all products numbered below `products`.
  void Grow(size_t products);

  size_t products() const { return hashes_.size(); }
  uint64_t id_hash(Product product) const { return hashes_[product]; }

  // Arithmetic is modulo 2^64, so a negated count takes a contribution back.
  void Add(Product target, Counts change) {
    changes_[target].forward += change.forward;
    changes_[target].backward += change.backward;
    touched_[target / 64] |= uint64_t{1} << (target % 64);
    touched_words_[target / 4096] |= uint64_t{1} << (target / 64 % 64);
  }

  void Subtract(const Row& row) {
    row.ForEach([&](Product target, Counts counts) {
      Add(target, {-counts.forward, -counts.backward});
    });
  }

  // Returns `row` with all that was added since the last call, or null if that came to nothing.
  std::shared_ptr<const Row> Finish(Product source, const Row& row, GraphTotals& totals);

  // A new row with these edges, which ascend by target.
  std::shared_ptr<const Row> Build(Product source, std::span<const StoredEdge> edges,
                                   GraphTotals& totals);

 private:
  struct Ranked {
    // Stronger first, then the smaller id; one wide comparison has no branch to mispredict.
    bool operator<(const Ranked& other) const {
      return absl::MakeUint128(other.strength, rank) < absl::MakeUint128(strength, other.rank);
    }

    uint64_t strength;
    uint32_t rank;
    Product target;
  };

  Ranked Rank(Product target, uint64_t strength) const {
    return {strength, ranks_[target], target};
  }
  void RankIds();
  void ListChanged();
  void MergeCells(Product source, const Row& row, Row& next, GraphTotals& totals);
  bool PatchHead(const Row& row, Row& next);
  void SelectHead(Row& next);

  const ProductIds* ids_;
  std::vector<Product> by_id_;
  std::vector<uint32_t> ranks_;  // A product's place in by_id_.
  std::vector<uint64_t> hashes_;

  std::vector<Counts> changes_;          // All zero between rows.
  std::vector<uint64_t> touched_;        // A bit for each product,
  std::vector<uint64_t> touched_words_;  // and one for each word of those.
  std::vector<Product> changed_;         // Ascending.
  std::vector<Row::Cell> cells_;
  std::vector<Ranked> ranked_;
};

}  // namespace rosenets
