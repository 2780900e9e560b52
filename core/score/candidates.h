// Chooses the candidate products for one query, and computes the scorer's features for them.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/score/basket_features.h"
#include "core/score/features.h"
#include "core/score/formula.h"
#include "core/score/similarity_index.h"

namespace rosenets {

// Tuning and serving both use this class, so a scorer is trained on exactly what it later sees.
class Candidates {
 public:
  struct Described {
    FeatureTable features;
    std::vector<float>
        by_formula;  // The formula's score, or its repeat score for an owned product.
  };

  // The arguments must outlive this.
  Candidates(const Query& query, const Rows& rows, const Eligibility& eligibility, Formula& formula,
             const SimilarityIndex& index, bool timed, Workspace& workspace);
  ~Candidates();
  Candidates(const Candidates&) = delete;
  Candidates& operator=(const Candidates&) = delete;

  // Adds the candidates: the formula's best products, trending products, products with titles
  // similar to the history's, the most probable repeats, and products that share orders with the
  // request's history.
  void Gather(Targets& targets) const;
  // Computes the features of `targets`, which may be any eligible products.
  Described Describe(Targets& targets) const;

  bool IsSimilar(Product product) const { return workspace_.similarity[product] > 0; }

 private:
  void AddEdges(Targets& targets, Described& described) const;
  void AddCounts(std::span<const Product> products, FeatureTable& features) const;
  void AddRepeats(const Targets& targets, Described& described) const;
  float DaysSince(Day day) const;

  const Query& query_;
  const Graph& graph_;
  const Rows& rows_;
  const Eligibility& eligibility_;
  const Formula& formula_;
  const SimilarityIndex& index_;
  bool timed_;  // As in Scorer.
  std::optional<BasketFeatures> baskets_;
  Workspace& workspace_;
  std::span<const OwnedProduct> recent_;  // The history's latest products, latest first.
  std::vector<Pool::Member> best_;        // By the formula, without repeats.
  std::vector<Product> similar_;          // Those with an entry in workspace_.similarity.
};

}  // namespace rosenets
