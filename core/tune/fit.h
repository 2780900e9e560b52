// Fitting a scorer to examples.
#pragma once

#include <deque>
#include <optional>

#include "core/score/scorer.h"
#include "core/tune/replay.h"

namespace rosenets {

// A candidate's signals, and whether it was bought. A tuning holds about two million of these, so
// each signal is rounded to 16 bits: a multiple of 1/1024, between -32 and 32.
class Example {
 public:
  Example(const Signals& signals, bool bought);

  Signals signals() const;
  bool bought() const { return bought_; }

 private:
  std::array<int16_t, Signal::kCount> rounded_;
  bool bought_;
};
using Examples = std::deque<Example>;  // They grow without being copied.

// Adds the gradient of one example's logistic loss to `gradient`.
void AddGradient(const Perceptron& perceptron, const Signals& standard, bool bought,
                 Perceptron::Numbers& gradient);

// Fits the means, the scales and the perceptron to the first `count` examples, by Adam. The same
// examples give the same bits. Nothing if cancelled.
std::optional<Scorer> Fit(const Examples& examples, size_t count, KeepGoing keep_going);

}  // namespace rosenets
