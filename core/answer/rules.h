// Applies a request's boosts and its limit on products per category, and keeps one product of each
// title.

#pragma once

#include "absl/container/flat_hash_map.h"

#include "core/kinds/ranker.h"
#include "core/select/choose.h"

namespace rosenets {

// The rules decide which products make up the pool, and how the choice weighs them. Any k products
// of that pool respect the limit, so the algorithms do not need to know about it.
class Rules {
 public:
  static bool Apply(const Query& query) {
    return !query.boosts.empty() || query.max_per_category > 0;
  }

  // The arguments must outlive this. The query's pins count towards the limit per category.
  Rules(const ListContext& list, Ranker* ranker);

  // The pool's members, by boosted score, with the scores as they were.
  Members Admit() const;
  // All candidates that fit the limit per category, by boosted score, even if they are fewer than
  // k.
  Members AdmitWithinLimit() const { return AdmitFromAll(/*gives_way=*/false); }
  // Chooses by the query's algorithm on boosted odds, and values the list without the boosts.
  Choice ChooseFrom(const Pool& pool) const;

 private:
  Members AdmitFromAll(bool gives_way) const;
  Members AdmitByLookingFurther() const;
  Pool Boosted(const Pool& pool) const;
  double FactorOf(Product product) const;
  double BoostedScore(const Pool::Member& member) const;
  void Rank(Members& members) const;
  void DropNamesakes(Members& ranked) const;
  Members Capped(Members ranked, bool gives_way) const;

  const Catalog& catalog_;
  const SimilarityIndex& similarity_;
  const Query& query_;
  const Eligibility& eligibility_;
  Ranker& ranker_;
  double least_;  // What a boost starts from if the score is lower, as for an unsold product.

  absl::flat_hash_map<Product, double> factors_;
};

}  // namespace rosenets
