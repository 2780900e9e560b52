// One shop's model of the chance that a customer buys a candidate.
#pragma once

#include <array>
#include <cstddef>

#include "core/graph/sales.h"
#include "core/score/kin.h"
#include "core/score/query.h"
#include "core/score/signals.h"
#include "core/select/answer.h"

namespace rosenets {

// A straight path plus one hidden layer of ReLUs. All sums run in one fixed order, so every
// processor gives the same bits.
struct Perceptron {
  static constexpr size_t kHidden = 16;
  using Hidden = std::array<float, kHidden>;

  // Where each part starts in `numbers`.
  static constexpr size_t kInto = 0;  // By signal, then by hidden unit.
  static constexpr size_t kHiddenBias = kInto + Signal::kCount * kHidden;
  static constexpr size_t kOut = kHiddenBias + kHidden;
  static constexpr size_t kStraight = kOut + kHidden;
  static constexpr size_t kBias = kStraight + Signal::kCount;
  using Numbers = std::array<float, kBias + 1>;

  // The log of the odds. Leaves the hidden units' values in `hidden`.
  float Logit(const Signals& standard, Hidden& hidden) const;
  bool operator==(const Perceptron&) const = default;

  Numbers numbers{};
};

// It holds no ids.
struct Scorer {
  static constexpr float kFarthest = 6;  // In spreads from the mean.

  // The server falls back to the formula for requests unlike those that the scorer was trained on.
  AnsweredBy WhoAnswers(const Query& query, const Sales& sales) const;
  bool Covers(Page page) const;
  // With fewer recent sales (D at kChartPace) than this, every product's share of them looks far
  // larger than in training.
  float fewest_sales() const { return timed ? 0.2F * usual_sales : 0; }
  bool HasEnoughSales(const Sales& sales) const {
    return sales.total()[kChartPace] >= fewest_sales();
  }
  Signals Standardise(const Signals& signals) const;
  // Strictly between 0 and 1.
  double Chance(const Signals& signals) const;
  // The same for each, faster.
  std::vector<double> Chances(const SignalTable& table, Lanes lanes = WidestLanes()) const;
  bool operator==(const Scorer&) const = default;

  Signals mean{};
  Signals scale{};  // One over the spread; zero for a signal that had none.
  Perceptron perceptron;
  bool timed = false;     // Whether it was fitted on orders with times.
  PerPage<bool> pages{};  // Of a timed one: those of which the fit had enough lists.
  float usual_sales = 0;  // Of a timed one: the median of D at kChartPace.
};

// All that a tuned shop answers with, besides its graph.
struct Tuned {
  Scorer scorer;
  Kin kin;
};

}  // namespace rosenets
