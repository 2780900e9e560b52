// The three models that turn customers' purchase sequences into edge weights, and every constant of
// the method. docs/algorithm.md gives the formulas.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "core/base/names.h"

namespace rosenets {

enum class Model : uint8_t { kShop, kPaper, kLinks };

inline constexpr Names<Model, 3> kModelNames = {
    {{"shop", Model::kShop}, {"paper", Model::kPaper}, {"links", Model::kLinks}}};

// These are the same for every shop; a shop's scorer learns what differs. The first six determine
// what is stored, so changing one needs a new store format.
struct Constants {
  static constexpr uint32_t kShopWindow = 50;  // Places within which two purchases make an edge.
  static constexpr uint32_t kPaperWindow = 1'000;  // The same in the paper model.
  static constexpr uint32_t kUnit = 4'096;         // What neighbours add to F_ij.
  static constexpr uint64_t kForwardShare = 5;     // F_ij counts this many times as much as F_ji.
  static constexpr uint64_t kShrinkage = 30;       // Buyers added to n_i, against thin evidence.
  static constexpr size_t kLargestBasket = 50;  // Products of an order that basket counts include.

  static constexpr size_t kHeadEdges = 200;      // The most edges of a product that a list reads.
  static constexpr size_t kRecentProducts = 20;  // History products that it reads.
  static constexpr size_t kMinPool = 40;         // The pool holds max(kMinPool, 2k) products.
  static constexpr double kPopularity = 0.1;     // The weight of n_j / N in p_j.
  static constexpr double kPoolEdges = 0.3;      // The weight of edges inside the pool.
  static constexpr double kExcessEdges = 0.4;    // The same where they come from basket counts.
  static constexpr double kStoredShare = 0.25;   // Of the stored history beside the request's.

  // A scorer's candidates, besides the formula's pool.
  static constexpr size_t kTrendingCandidates = 24;
  static constexpr size_t kSimilarCandidates = 16;
  static constexpr size_t kRepeatCandidates = 40;
  static constexpr size_t kBasketCandidates = 16;
  static constexpr size_t kNeighbours = 20;  // The most similar products that are kept of each.

  static constexpr double kRepeatOdds = 2;  // A repeat's odds, per time bought and repeat rate.
  static constexpr double kRepeatShrinkage = 5;  // Buyers added to n_j in its repeat rate.
  static constexpr double kRepeatHalfAge = 100;  // The age at which a repeat counts half.
};

constexpr size_t PoolSize(int k) {
  return std::max(Constants::kMinPool, 2 * static_cast<size_t>(k));
}

// What a pair of products adds to F_ij, indexed by their gap. No pair lies further apart than
// Window(model).
std::vector<uint32_t> GapWeights(Model model);

constexpr uint32_t Window(Model model) {
  if (model == Model::kLinks) return 1;
  return model == Model::kShop ? Constants::kShopWindow : Constants::kPaperWindow;
}

// The sums that a row keeps for one other product: F_ij and, in the shop model, F_ji.
struct Counts {
  // The numerator of w_ij, which orders a row's edges.
  uint64_t strength() const { return Constants::kForwardShare * forward + backward; }
  bool operator==(const Counts&) const = default;

  uint64_t forward = 0;
  uint64_t backward = 0;
};

// The denominator of w_ij, for a source that sequences pass `visits` times.
constexpr double Divisor(Model model, uint64_t visits) {
  if (model != Model::kShop) return static_cast<double>(Constants::kForwardShare * visits);
  return static_cast<double>((Constants::kForwardShare + 1) * Constants::kUnit *
                             (visits + Constants::kShrinkage));
}

}  // namespace rosenets
