// Recent sales of each product, with exponential decay. Ages are measured by the shop's own clock,
// never the wall clock, so an old export still works.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/base/paged_array.h"
#include "core/shop/order.h"
#include "core/shop/product_ids.h"

namespace rosenets {

// A sale is a customer's latest purchase of a product, so each customer counts once. It counts half
// for every half-life of its age. An order without a time makes none.
inline constexpr std::array<int, 3> kHalfLives = {3, 14, 60};
inline constexpr size_t kTrendHalfLife = 1;  // The half-life that "sells now" goes by.
inline constexpr Day kLongestPause = 14;
inline constexpr double kIsolatedShare = 0.1;
using DecayedSales = std::array<float, kHalfLives.size()>;

// What one sale counts at this age. Zero from kOldestSale on.
inline constexpr Day kOldestSale = 2'047;
const DecayedSales& DecayAt(Day age);

// Part of a Graph; SalesLedger fills it in. 32 bytes a product.
class Sales {
 public:
  // The shop's own "today": the day of the newest sale, or zero if no order has a time.
  //
  // Isolated sales do not move it. If more than kLongestPause days without a sale are followed by
  // fewer sales than kIsolatedShare of D before the pause, the clock stays at the day before the
  // pause, and the later sales count as made on that day. So a test order after an old export does
  // not age the whole export.
  Day clock() const { return all_.day; }
  // Returns the product's decayed sales d_j for each half-life. total() is their sum D over all
  // products.
  DecayedSales Of(Product product) const;
  const DecayedSales& total() const { return all_.decayed; }
  // The day of its newest sale, which the clock may not have reached. Zero if it has none.
  Day last_day(Product product) const { return products_[product].last_day; }
  // The number of sales, without decay.
  uint64_t count() const { return count_; }
  // e_j: the customers whose sequence ends in the product.
  uint32_t sequence_ends(Product product) const { return sequence_ends_[product]; }

  // The products that have a sale, ordered by d_j at kTrendHalfLife. Ties go to the smaller id.
  std::span<const Product> trending() const { return trending_; }
  // Returns a number that orders products as trending() does and does not depend on the clock. It
  // is zero for a product without a sale.
  double TrendKey(Product product) const;

 private:
  friend class SalesLedger;

  struct Figures {
    DecayedSales decayed{};  // As of `day`.
    Day day = 0;             // Of the latest sale, or the clock if that is earlier.
    Day last_day = 0;
  };

  PagedArray<Figures> products_;
  Figures all_;
  uint64_t count_ = 0;
  PagedArray<uint32_t> sequence_ends_;
  std::vector<Product> trending_;
};

}  // namespace rosenets
