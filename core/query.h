// A request for a list, and its answer.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "absl/status/status.h"

#include "core/limits.h"
#include "core/names.h"
#include "core/product_ids.h"
#include "core/ties.h"
#include "core/trail.h"

namespace rosenets {

enum class Algorithm : uint8_t {
  kRoseNets,    // Two independent trials.
  kRefined,     // The same, then swaps and moves that raise the worst case.
  kSequence,    // One trial: plain greedy.
  kFrequency,   // Best-sellers.
  kOmega,       // Greedy over edges, reordering after each. Offline only.
  kTopK,        // The highest p_j, in personal mode. Offline only.
  kMostBought,  // The customer's own most-bought products, then best-sellers. Offline only.
};

inline constexpr Names<Algorithm, 7> kAlgorithmNames = {{{"rosenets", Algorithm::kRoseNets},
                                                         {"refined", Algorithm::kRefined},
                                                         {"sequence", Algorithm::kSequence},
                                                         {"frequency", Algorithm::kFrequency},
                                                         {"omega", Algorithm::kOmega},
                                                         {"top-k", Algorithm::kTopK},
                                                         {"most-bought", Algorithm::kMostBought}}};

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

  static constexpr int DefaultTau(int k) { return k / 5; }
};

// InvalidArgument, naming the field and the limit.
absl::Status CheckMethod(const Method& method);

struct Query {
  Method method;
  // Both oldest first, `history` following `stored`. A repeated product keeps its latest place.
  std::span<const Holding> stored;
  std::vector<Product> history;  // A kUnknownProduct takes up an age.
  std::vector<Product> exclude;
  std::vector<std::string> categories;
  bool allow_repeats = false;
};

// Numbers a history's ids. Of a repeated unknown id only the latest is kept.
std::vector<Product> NumberHistory(const ProductIds& ids,
                                   std::span<const std::string_view> history);

struct Item {
  Product product = 0;
  double score = 0;
  absl::InlinedVector<Product, 3> because;  // History products, strongest first.
};

struct Answer {
  std::vector<Item> items;
  double utility = 0;
  double worst_case_utility = 0;  // A proven floor where it is not exact.
  std::vector<Product> worst_case_removed;
  bool worst_case_exact = true;
};

// Keeps the three strongest reasons for one item. Of equals, the first one offered stays ahead.
class Reasons {
 public:
  void Offer(Product product, double share) {
    size_t place = kCount - 1;
    if (!Exceeds(share, shares_[place])) return;
    for (; place > 0 && Exceeds(share, shares_[place - 1]); --place) {
      shares_[place] = shares_[place - 1];
      products_[place] = products_[place - 1];
    }
    shares_[place] = share;
    products_[place] = product;
  }

  void WriteTo(Item& item) const {
    for (size_t i = 0; i < kCount && shares_[i] > 0; ++i) item.because.push_back(products_[i]);
  }

 private:
  static constexpr size_t kCount = 3;

  std::array<double, kCount> shares_{};
  std::array<Product, kCount> products_{};
};

}  // namespace rosenets
