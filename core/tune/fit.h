// Trains a scorer on examples.
#pragma once

#include <deque>
#include <optional>

#include "core/score/scorer.h"
#include "core/tune/replay.h"

namespace rosenets {

// A candidate's features, and whether it was bought. A tuning holds about two million of these, so
// each feature is rounded to 16 bits: a multiple of 1/1024, between -32 and 32.
class Example {
 public:
  Example(const Features& features, bool bought);

  Features features() const;
  bool bought() const { return bought_; }

 private:
  std::array<int16_t, Feature::kCount> rounded_;
  bool bought_;
};
using Examples = std::deque<Example>;  // They grow without being copied.

// Adds the gradient of one example's logistic loss to `gradient`.
void AddGradient(const Mlp& mlp, const Features& standard, bool bought, Mlp::Numbers& gradient);

// Fits the means, the scales and the MLP to the first `count` examples, by Adam. The same
// examples give the same bits. Nothing if cancelled.
std::optional<Scorer> Fit(const Examples& examples, size_t count, bool timed, KeepGoing keep_going);

}  // namespace rosenets
