// What sells now. Time is the shop's own clock, never the wall's, so an old export works.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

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

// Part of a Graph; SalesLedger fills it in. 28 bytes a product.
class Sales {
 public:
  // The shop's own "today": the day of the newest sale, or zero if no order has a time.
  //
  // Isolated sales do not move it. If more than kLongestPause days without a sale are followed by
  // fewer sales than kIsolatedShare of D before the pause, the clock stays at the day before the
  // pause, and the later sales count as made on that day. So a test order after an old export does
  // not age the whole export.
  Day clock() const { return all_.day; }
  // d_j and D, by half-life.
  DecayedSales Of(Product product) const;
  const DecayedSales& total() const { return all_.decayed; }
  // e_j: the customers whose sequence ends in the product.
  uint32_t sequence_ends(Product product) const {
    return product < sequence_ends_.size() ? sequence_ends_[product] : 0;
  }

  // The products with a sale, by d_j at kTrendHalfLife; of equals, the smaller id.
  std::span<const Product> trending() const { return trending_; }
  // Zero without a sale. It orders products as their d_j do, whatever the clock says.
  double TrendKey(Product product) const;

 private:
  friend class SalesLedger;

  struct Figures {
    DecayedSales decayed{};  // As of `day`.
    Day day = 0;             // Of the latest sale.
  };

  std::vector<Figures> products_;
  Figures all_;
  std::vector<uint32_t> sequence_ends_;
  std::vector<Product> trending_;
};

}  // namespace rosenets
