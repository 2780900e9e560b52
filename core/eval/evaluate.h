// Evaluates methods on an experiment, using the same function that the server answers with.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "core/eval/measures.h"
#include "core/eval/protocols.h"
#include "core/score/query.h"
#include "core/tune/tuning.h"

namespace rosenets {

struct Score {
  Method method;
  std::optional<Page> page;  // In a replay.
  uint64_t tuned_lists = 0;  // Those that the scorer answered.
  PerMeasure<Mean> means;
  double coverage = 0;   // The share of the products that any list held.
  uint64_t inexact = 0;  // Lists whose worst case is only a floor.

  // Customer by customer, against `sequence` with the same mode, k and tau, if that was run too.
  bool compared = false;
  PerMeasure<Mean> lead;
  uint64_t worst_case_lower = 0;

  // The same against `top-k`. It is empty if that was not run.
  PerMeasure<Mean> lead_over_top_k;
};

// Tunes on the experiment's training part, as a server would, and has it answer with the result.
Tuning TuneExperiment(Experiment& experiment, const std::function<void(double)>& on_progress);

// A score for each method or, in a replay, for each page and method; a replay also fills in the
// experiment's sizes. Folds use every core, and give the same result however many there are.
// `on_progress` is called on this thread with the fraction done.
std::vector<Score> Evaluate(Experiment& experiment, std::span<const Method> methods,
                            bool allow_repeats, const std::function<void(double)>& on_progress);

}  // namespace rosenets
