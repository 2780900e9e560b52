// The parameters of a choice: the algorithm, the mode, the list's length k, and the number tau of
// products that may be removed.
#pragma once

#include <cstdint>

#include "absl/container/inlined_vector.h"
#include "absl/status/status.h"

#include "core/base/names.h"
#include "core/shop/limits.h"

namespace rosenets {

enum class Algorithm : uint8_t {
  kRoseNets,      // Two independent trials.
  kRefined,       // The same, then swaps and moves that raise the worst case.
  kSequence,      // One trial: plain greedy.
  kFrequency,     // Best-sellers.
  kOmega,         // Greedy over edges, reordering after each. Offline only.
  kTopK,          // The highest p_j, in personal mode. Offline only.
  kMostBought,    // The customer's own most-bought products, then best-sellers. Offline only.
  kCooccurrence,  // Most orders shared with the request's history, then best-sellers. Offline only.
  kCoViews,  // Highest co-view counts with the visitor's views, then best-sellers. Offline only.
  kWithoutEvents,  // RoseNets, as if the visitor had no events. Offline only.
};

inline constexpr Names<Algorithm, 10> kAlgorithmNames = {
    {{"rosenets", Algorithm::kRoseNets},
     {"refined", Algorithm::kRefined},
     {"sequence", Algorithm::kSequence},
     {"frequency", Algorithm::kFrequency},
     {"omega", Algorithm::kOmega},
     {"top-k", Algorithm::kTopK},
     {"most-bought", Algorithm::kMostBought},
     {"co-occurrence", Algorithm::kCooccurrence},
     {"co-views", Algorithm::kCoViews},
     {"without-events", Algorithm::kWithoutEvents}}};

// What a list's heading claims, by its number in the API. core/kinds/kinds.h has the table of
// kinds. One needs a name here only if other code singles it out.
enum class ListKind : uint8_t {
  kForYou = 1,
  kBoughtTogether,
  kSimilar,
  kBuyAgain,
  kBestSellers,
  kAlsoViewed,
  kRecentlyViewed
};

enum class Mode : uint8_t {
  kPersonal,  // On a small graph built for this history.
  kAnchored,  // On the whole graph, one product a step.
  kPaper,     // Algorithm 1 to the letter.
};

inline constexpr Names<Mode, 3> kModeNames = {
    {{"personal", Mode::kPersonal}, {"anchored", Mode::kAnchored}, {"paper", Mode::kPaper}}};

// How to choose, whoever it is for.
struct Method {
  // The lengths of the independent trials: tau, then k - tau in equal parts.
  absl::InlinedVector<int, 4> TrialLengths() const;

  int k = kDefaultK;
  int tau = DefaultTau(kDefaultK);
  Algorithm algorithm = Algorithm::kRoseNets;
  Mode mode = Mode::kPersonal;
  int trials = 2;
  ListKind kind = ListKind::kForYou;

  static constexpr int DefaultTau(int k) { return k / 5; }
};

// InvalidArgument, naming the field and the limit.
absl::Status CheckMethod(const Method& method);

}  // namespace rosenets
