// The ways to hide part of a shop's orders, so that lists can be scored against it.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

#include "core/base/names.h"
#include "core/graph/graph.h"
#include "core/score/scorer.h"
#include "core/shop/customer_state.h"
#include "core/shop/order.h"
#include "core/tune/replay.h"

namespace rosenets {

enum class Protocol : uint8_t { kLeaveOneOut, kPaper, kTimeSplit, kReplay };

inline constexpr Names<Protocol, 4> kProtocolNames = {{{"leave-one-out", Protocol::kLeaveOneOut},
                                                       {"paper", Protocol::kPaper},
                                                       {"time-split", Protocol::kTimeSplit},
                                                       {"replay", Protocol::kReplay}}};

// A graph, and cases whose hidden purchases it has not seen.
struct Fold {
  std::shared_ptr<const Graph> graph;
  std::vector<Case> cases;
};

struct Experiment {
  std::unique_ptr<ProductIds> ids = std::make_unique<ProductIds>();
  std::shared_ptr<const Families> families;  // A hit is any member of a family that was bought.

  // Of all the data that the protocol keeps (paper), or of the part that is learnt from.
  uint64_t products = 0;
  uint64_t edges = 0;
  uint64_t cases = 0;
  int folds = 1;
  std::function<Fold(int)> fold;  // Built when asked for, since each has its own graph.
  // In place of folds: visits the cases one by one, on a graph that grows meanwhile.
  std::function<void(VisitCase, KeepGoing)> replay;

  // The part that a scorer may be fitted on. Unset for the paper's protocol, which has none.
  std::function<Dataset()> training;
  std::optional<Scorer> scorer;
  std::optional<Scorer> visit_scorer;
  SimilarityIndex similarity;
};

// Each of these refers to `data`.

// Hides the last family of every sequence of two or more.
absl::StatusOr<Experiment> LeaveOneOut(const Dataset& data, Model model);

struct PaperProtocol {
  static constexpr size_t kGiven = 4;
  static constexpr int kFolds = 5;

  uint32_t min_buyers = 50;
  size_t min_length = 29;
};

// Keeps the products with min_buyers, and scores the sequences of min_length: the first four steps
// are given and the rest is the truth. A fold's graph holds everyone but the customers it scores.
absl::StatusOr<Experiment> PaperExperiment(const Dataset& data, Model model,
                                           PaperProtocol protocol);

// Learns from the orders before `split`, and scores the named customers who bought both before it
// and from it on. Unless `repeats`, the truth is only what they did not have, and must not be
// empty.
absl::StatusOr<Experiment> TimeSplit(const Dataset& data, Model model, absl::Time split,
                                     bool repeats);

// Learns from the first 70% of the orders, and asks before each later one, as tuning does.
absl::StatusOr<Experiment> ReplayExperiment(const Dataset& data, Model model);

// The start of the day that holds the order after nine tenths of them.
absl::Time DefaultSplit(const Dataset& data);

}  // namespace rosenets
