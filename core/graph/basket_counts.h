// Counts how many customers have bought two products in the same order.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"

#include "core/base/hash.h"
#include "core/base/paged_array.h"
#include "core/graph/row.h"
#include "core/graph/row_editor.h"
#include "core/shop/customer_state.h"
#include "core/shop/families.h"

namespace rosenets {

// Part of a Graph. The counts are whole numbers, so removing a basket takes it back exactly. Any
// product may be asked about. It takes 28 bytes per product, and a Row for the pairs.
class BasketCounts {
 public:
  // Called after a product's counts change, with the row that was replaced, if any.
  using OnChange = absl::FunctionRef<void(Product, std::shared_ptr<const Row> outdated)>;

  // o_i: the baskets in which the product was new to the customer.
  uint32_t orders(Product product) const { return orders_[product]; }

  // The products that share a basket with this one. Counts::forward is T_ij, the number of baskets
  // that contain both, and in which one of them was new.
  const Row& row(Product product) const;
  // T_ij of an edge in a row's head.
  static uint32_t Shared(Row::HeadEdge edge) { return edge.strength / Constants::kForwardShare; }

  // Whether `shared` baskets show that j goes with i: there are at least two, and j is at least as
  // common among the other lines of i's orders as it is among all lines. Plain lift would reject
  // most true pairs in a shop where most orders have one line.
  bool IsEvidence(Product i, Product j, uint64_t shared) const {
    // One order with two variants counts twice for their family.
    return std::min<uint64_t>({shared, orders_[i], orders_[j]}) >= 2 &&
           shared * (lines_ - orders_[i]) >= nodes_[i].other_lines * orders_[j];
  }

  // If products were paired at random, i and j would share m_i m_j / (the sum of all m) baskets.
  // That is the product of these two.
  double other_lines(Product i) const { return static_cast<double>(nodes_[i].other_lines); }
  double ShareOfPairs(Product j) const {
    return other_lines(j) / static_cast<double>(std::max<uint64_t>(pairs_, 1));
  }

  // A hash of the ids and counts. It does not depend on the order in which they were added.
  uint64_t digest() const { return totals_.digest; }
  // The number of pairs that take memory.
  uint64_t cells() const { return totals_.cells; }

 private:
  friend class GraphBuilder;

  struct Node {
    std::shared_ptr<const Row> row;  // May be null.
    uint64_t other_lines = 0;        // m_i, the sum of T_ij over j.
  };

  void Apply(std::span<const BasketChange> changes, RowEditor& editor, OnChange on_change);
  // Adds to one product's counts. The pairs are in `editor`, and `other_lines` is their sum.
  void Add(Product product, int64_t orders, int64_t other_lines, RowEditor& editor,
           OnChange on_change);
  void Restore(Product product, uint32_t orders, std::span<const StoredEdge> pairs,
               RowEditor& editor);
  // Sets the counts of one family to the sum of those in `members`, without the pairs inside it.
  void SumFamily(const BasketCounts& members, const Families& families, Product family,
                 RowEditor& editor, OnChange on_change);

  PagedArray<Node> nodes_;
  PagedArray<uint32_t> orders_;
  uint64_t pairs_ = 0;  // The sum of m_i.
  uint64_t lines_ = 0;  // L, the sum of o_i.
  GraphTotals totals_;
};

}  // namespace rosenets
