#include "core/graph/sales.h"

#include <algorithm>

#include "core/base/portable_math.h"

namespace rosenets {

const DecayedSales& DecayAt(Day age) {
  static constexpr auto kByAge = [] {
    constexpr double kNothing = 1e-18;  // Spares the arithmetic denormal numbers.
    std::array<DecayedSales, kOldestSale + 1> table{};
    for (Day days = 0; days < kOldestSale; ++days) {
      for (size_t half_life = 0; half_life < kHalfLives.size(); ++half_life) {
        const double share = Exp(-kLn2 * days / kHalfLives[half_life]);
        table[days][half_life] = share < kNothing ? 0 : static_cast<float>(share);
      }
    }
    return table;
  }();
  return kByAge[std::min(age, kOldestSale)];
}

DecayedSales Sales::Of(Product product) const {
  const Figures& figures = products_[product];
  DecayedSales decayed = figures.decayed;
  const DecayedSales& since = DecayAt(clock() - figures.day);
  for (size_t half_life = 0; half_life < decayed.size(); ++half_life)
    decayed[half_life] *= since[half_life];
  return decayed;
}

double Sales::TrendKey(Product product) const {
  if (products_[product].day == 0) return 0;
  return products_[product].day +
         kHalfLives[kTrendHalfLife] / kLn2 * Ln(products_[product].decayed[kTrendHalfLife]);
}

}  // namespace rosenets
