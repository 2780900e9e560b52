// Counts sales by product and day exactly, and computes Sales from the counts.
#pragma once

#include <cstdint>
#include <vector>

#include "core/graph/changed_products.h"
#include "core/graph/graph_change.h"
#include "core/graph/sales.h"

namespace rosenets {

// Counts are whole numbers and figures are summed from them in one fixed order, so a return takes a
// sale back exactly, and the order of arrival leaves no trace.
//
// Not thread-safe. 8 bytes for each product and day with a sale, and 24 a product.
class SalesLedger {
 public:
  void Grow(size_t products);

  void Add(GraphChange::Sale sale);
  // Counts all of `other`'s sales of `product` for the family `to` in place of `from`.
  void Move(const SalesLedger& other, Product product, Product from, Product to);
  void Add(GraphChange::End end, Sales& sales) {
    sales.sequence_ends_.Edit(end.product) += end.sign;
  }

  // Updates the decayed sales of the products that changed, but not Sales::trending().
  void Settle(Sales& sales);
  // Does the same, and also updates Sales::trending(), which costs a pass over it.
  void RankTrending(const ProductIds& ids, Sales& sales);

 private:
  struct Count {
    Day day;
    int32_t sales;
  };
  using Days = std::vector<Count>;  // Ascending, and none is zero.

  static void Add(Day day, int32_t sign, Days& days);
  static Day ClockOf(const Days& days);
  static Sales::Figures Sum(const Days& days, Day clock);

  std::vector<Days> products_;
  Days all_;
  ChangedProducts unsettled_;
  ChangedProducts unranked_;
};

}  // namespace rosenets
