// The features that the scorer sees for one candidate j. docs/algorithm.md gives the formulas.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "core/base/cpu.h"

namespace rosenets {

struct Feature {
  // h is one of the history's latest products, and w its edge to j.
  enum : size_t {
    kFormula,      // p_j by the formula, without repeats.
    kLatestEdge,   // w of the latest h.
    kMeanEdge,     // The mean w.
    kRequestEdge,  // The same over the request's own history.
    kSecondStep,   // The edges from the formula's ten best.
    kBackEdges,    // The sum of w, rescaled from h's buyers to j's.
    // n_j. Given n_j / N as well, a fit would work out the shop's age, and carry a trend forward.
    kBuyers,
    kSalesFast,  // d_j / D, by each half-life.
    kSalesMid,
    kSalesSlow,
    kSequenceEnds,  // The share of j's buyers whose sequence ends with it.
    kSimilarity,    // Title similarity to each h, divided by h's age.
    kTimesBought,   // These two are set if the customer has j.
    kDaysSinceBought,
    kHistoryLength,
    kDaysSinceOrder,
    kRequestLength,
    // Candidates::Describe() takes the logarithm of the features above. Those below, and any new
    // one, store their final value, which must be within ±32.
    kRecentEdges,       // The mean of the logarithms of w, weighted by 1 / age.
    kEdgeShare,         // The share of the h that have an edge.
    kRepeatRate,        // The share of j's buyers who bought it again.
    kLatestSimilarity,  // Title similarity to the latest h.
    kOrderShare,        // Of a repeat: times bought over the customer's orders.
    // Over the products i of the request's own history, where P(j|i) = T_ij / (o_i + 3). All four
    // are logarithms.
    kMeanBasketShare,  // The mean of P(j|i).
    kMaxBasketShare,   // The highest P(j|i).
    kBasketCosine,     // The mean of T_ij / sqrt((o_i + 3)(o_j + 3)).
    kOrdersPerBuyer,   // o_j / n_j. A share of all orders would reveal the shop's age, as n_j / N
                       // does.
    kCount,
    kLogarithms = kRecentEdges,
    kWithoutBaskets = kMeanBasketShare,
  };
};

using Features = std::array<float, Feature::kCount>;

// The features of several candidates, side by side. A feature's column is padded to whole lanes.
class FeatureTable {
 public:
  explicit FeatureTable(size_t size)
      : size_(size),
        padded_((size + kFloatLanes - 1) / kFloatLanes * kFloatLanes),
        values_(Feature::kCount * padded_) {}

  size_t size() const { return size_; }
  size_t padded() const { return padded_; }
  float* operator[](size_t feature) { return values_.data() + feature * padded_; }
  const float* operator[](size_t feature) const { return values_.data() + feature * padded_; }

  Features Of(size_t place) const {
    Features features;
    for (size_t feature = 0; feature < Feature::kCount; ++feature)
      features[feature] = (*this)[feature][place];
    return features;
  }

 private:
  size_t size_;
  size_t padded_;
  std::vector<float> values_;
};

}  // namespace rosenets
