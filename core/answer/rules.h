// Applies a request's boosts and its limit on products per category.

#pragma once

#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"

#include "core/score/eligibility.h"
#include "core/select/pool.h"

namespace rosenets {

// The rules decide which products make up the pool, and how the choice weighs them. Any k products
// of that pool respect the limit, so the algorithms do not need to know about it.
class Rules {
 public:
  using Members = std::vector<Pool::Member>;

  // Where products and their unboosted scores come from.
  struct Source {
    absl::FunctionRef<std::vector<Product>(size_t count)> best;  // Fewer if there are no more.
    absl::FunctionRef<Members(std::span<const Product>)> rate;
  };

  static bool Apply(const Query& query) {
    return !query.boosts.empty() || query.max_per_category > 0;
  }

  // The arguments must outlive this. `least` is what a boost starts from if the score is lower, as
  // for an unsold product. The query's pins count towards the limit per category.
  Rules(const Catalog& catalog, const Query& query, const Eligibility& eligibility, double least);

  // The pool, by boosted score, with the scores as they were. `members` is the one without rules.
  Members Admit(Members members, Source source) const;
  // The same, given every candidate. Ties keep their order.
  Members AdmitFromAll(Members members) const;

  // The same members and edges with their odds boosted. It refers to `pool` and to this.
  Pool Boosted(const Pool& pool) const;

 private:
  double FactorOf(Product product) const;
  double BoostedScore(const Pool::Member& member) const;
  void Rank(Members& members) const;
  Members Capped(const Members& ranked, bool gives_way) const;

  const Catalog& catalog_;
  const Query& query_;
  const Eligibility& eligibility_;
  double least_;
  absl::flat_hash_map<Product, double> factors_;
};

}  // namespace rosenets
