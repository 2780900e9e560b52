// The scorer: one shop's trained model of the probability that a customer buys a candidate.
#pragma once

#include <array>
#include <cstddef>

#include "core/graph/sales.h"
#include "core/score/features.h"
#include "core/score/query.h"
#include "core/select/answer.h"

namespace rosenets {

// A multilayer perceptron with one hidden layer of ReLUs and a linear skip connection. All sums run
// in a fixed order, so every processor gives the same bits.
struct Mlp {
  static constexpr size_t kHidden = 16;
  using Hidden = std::array<float, kHidden>;

  // Where each part starts in `numbers`.
  static constexpr size_t kInto = 0;  // By feature, then by hidden unit.
  static constexpr size_t kHiddenBias = kInto + Feature::kCount * kHidden;
  static constexpr size_t kOut = kHiddenBias + kHidden;
  static constexpr size_t kLinear = kOut + kHidden;
  static constexpr size_t kBias = kLinear + Feature::kCount;
  using Numbers = std::array<float, kBias + 1>;

  // The log of the odds. Leaves the hidden units' values in `hidden`.
  float Logit(const Features& standard, Hidden& hidden) const;
  bool operator==(const Mlp&) const = default;

  Numbers numbers{};
};

// A trained model and the conditions of its training. It holds no product or customer ids.
struct Scorer {
  static constexpr float kFarthest = 6;  // In spreads from the mean.

  // The server falls back to the formula for requests unlike those that the scorer was trained on.
  AnsweredBy WhoAnswers(const Query& query, const Sales& sales) const;
  bool Covers(Page page) const;
  // With fewer recent sales (D at kTrendHalfLife) than this, every product's share of them looks
  // far larger than in training.
  float fewest_sales() const { return timed ? 0.2F * usual_sales : 0; }
  bool HasEnoughSales(const Sales& sales) const {
    return sales.total()[kTrendHalfLife] >= fewest_sales();
  }
  Features Standardise(const Features& features) const;
  // Returns a probability strictly between 0 and 1.
  double Probability(const Features& features) const;
  // Returns Probability() of each candidate, computed with SIMD.
  std::vector<double> Probabilities(const FeatureTable& table,
                                    SimdWidth lanes = WidestSimd()) const;
  bool operator==(const Scorer&) const = default;

  Features mean{};
  Features scale{};  // One over the spread; zero for a feature that had none.
  Mlp mlp;
  // Whether it was trained on orders with times. If not, no feature depends on a day, and it has no
  // basket features, since there were no product pages or carts to learn them from.
  bool timed = false;
  PerPage<bool> pages{};  // If timed: the page types that had enough training lists.
  float usual_sales = 0;  // If timed: the median recent sales (D) during training.
};

}  // namespace rosenets
