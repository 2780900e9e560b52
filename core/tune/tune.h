// Trains a scorer on a shop's own orders, and decides whether it beats the formula.
#pragma once

#include <optional>

#include "core/tune/dataset.h"
#include "core/tune/replay.h"
#include "core/tune/tuning.h"

namespace rosenets {

// For the model `shop`. The result does not depend on the order in which `data` was filled. It
// builds a graph of its own, on this thread. Nothing if cancelled.
std::optional<Tuning> Tune(const Dataset& data, KeepGoing keep_going);

// About how much memory Tune() and its Dataset take at their peak, for the shop of this graph.
uint64_t EstimateTuningBytes(const Graph& graph, uint64_t orders, uint64_t events);

}  // namespace rosenets
