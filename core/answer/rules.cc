#include "core/answer/rules.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/container/inlined_vector.h"
#include "absl/container/node_hash_map.h"

namespace rosenets {
namespace {

double WithinBounds(double factor) { return std::clamp(factor, 1 / kMaxBoost, kMaxBoost); }

double TimesOdds(double probability, double factor) {
  return probability * factor / (1 + probability * (factor - 1));
}

// Its own and its parent's, each once.
absl::InlinedVector<std::string_view, 8> CategoriesOf(const Catalog& catalog, Product member) {
  absl::InlinedVector<std::string_view, 8> categories;
  std::ranges::set_union(catalog.Find(member).categories,
                         catalog.Find(catalog.families()->Of(member)).categories,
                         std::back_inserter(categories));
  return categories;
}

}  // namespace

Rules::Rules(const ListContext& list, Ranker* ranker)
    : catalog_(list.shop.catalog),
      similarity_(list.shop.similarity),
      query_(list.query),
      eligibility_(list.eligibility),
      ranker_(*ranker),
      least_(ranker->traits().probabilities ? 0 : list.formula.popularity()) {
  const auto multiply = [&](Product family, double factor) {
    factors_.try_emplace(family, 1).first->second *= factor;
  };
  std::map<std::string, double> of_category;
  for (const Boost& boost : query_.boosts) {
    if (!boost.category.empty()) {
      double& factor = of_category.try_emplace(boost.category, 1).first->second;
      factor = WithinBounds(factor * boost.factor);
    } else if (boost.product != kUnknownProduct) {
      double& factor =
          factors_.try_emplace(eligibility_.families().Of(boost.product), 1).first->second;
      factor = WithinBounds(factor * boost.factor);
    }
  }
  for (const auto& [category, factor] : of_category) {
    std::vector<Product> members;
    catalog_.ForEachIn(category, [&](Product member) { members.push_back(member); });
    for (const Product family : eligibility_.families().OfEach(members)) multiply(family, factor);
  }
}

double Rules::FactorOf(Product product) const {
  const auto found = factors_.find(product);
  return found == factors_.end() ? 1 : WithinBounds(found->second);
}

double Rules::BoostedScore(const Pool::Member& member) const {
  const double factor = FactorOf(member.product);
  const double priority = ranker_.PriorityOf(member);
  if (factor <= 1) return TimesOdds(priority, factor);
  return TimesOdds(std::max(priority, least_), factor);
}

void Rules::Rank(Members& members) const {
  absl::flat_hash_map<Product, double> scores(members.size());
  for (Pool::Member& member : members)
    scores[member.product] = std::exchange(member.alone, BoostedScore(member));
  KeepBest(members.size(), eligibility_.graph().ids(), members);
  for (Pool::Member& member : members) member.alone = scores[member.product];
}

// Keeps the first of each title.
void Rules::DropNamesakes(Members& ranked) const {
  absl::flat_hash_set<Product> titles;
  std::erase_if(ranked, [&](const Pool::Member& member) {
    const std::optional<Product> title = similarity_.SharedTitleOf(member.product);
    return title && !titles.insert(*title).second;
  });
}

// Takes each in turn if all of its categories have room. To give way, it raises the cap one at a
// time, and takes no more than it must.
Members Rules::Capped(Members ranked, bool gives_way) const {
  DropNamesakes(ranked);
  const size_t k = query_.method.k;
  if (query_.max_per_category == 0 || query_.max_per_category >= k + query_.pinned.size())
    return {ranked.begin(),
            ranked.begin() + std::min<ptrdiff_t>(std::ssize(ranked), PoolSize(query_.method.k))};
  absl::node_hash_map<std::string_view, uint32_t> counts;
  for (const Product pin : query_.pinned) {
    for (const std::string_view name : CategoriesOf(catalog_, pin)) ++counts[name];
  }
  std::vector<bool> taken(ranked.size());
  // The count of the category that last kept each out. While that is full, a pass need not read the
  // product's categories again.
  std::vector<const uint32_t*> blocked_by(ranked.size());
  size_t size = 0;
  const auto fill = [&](uint32_t cap, size_t wanted) {
    for (size_t i = 0; i < ranked.size() && size < wanted; ++i) {
      if ((blocked_by[i] != nullptr && *blocked_by[i] >= cap) || taken[i]) continue;
      const auto categories = CategoriesOf(catalog_, eligibility_.Shown(ranked[i].product));
      const auto* full = std::ranges::find_if(
          categories, [&](std::string_view name) { return counts[name] >= cap; });
      if (full != categories.end()) {
        blocked_by[i] = &counts[*full];
        continue;
      }
      for (const std::string_view name : categories) ++counts[name];
      taken[i] = true;
      ++size;
    }
  };
  fill(query_.max_per_category, PoolSize(query_.method.k));
  for (uint32_t cap = query_.max_per_category + 1; gives_way && size < std::min(k, ranked.size());
       ++cap)
    fill(cap, k);
  Members kept;
  for (size_t i = 0; i < ranked.size(); ++i) {
    if (taken[i]) kept.push_back(ranked[i]);
  }
  return kept;
}

Members Rules::Admit() const {
  const size_t k = query_.method.k;
  if (!Apply(query_)) {
    Members members = ranker_.Best(PoolSize(query_.method.k));
    const size_t found = members.size();
    DropNamesakes(members);
    if (members.size() >= std::min(k, found)) return members;
  }
  Members members =
      ranker_.traits().fills_up ? AdmitByLookingFurther() : AdmitFromAll(/*gives_way=*/true);
  // Only a choice under rules weighs priorities, so any other gets no more than it needs.
  if (!Apply(query_)) members.resize(std::min(k, members.size()));
  return members;
}

// Ties keep their order.
Members Rules::AdmitFromAll(bool gives_way) const {
  Members members = ranker_.Best(Ranker::kAll);
  std::ranges::stable_sort(members, std::greater(),
                           [&](const Pool::Member& member) { return BoostedScore(member); });
  return Capped(std::move(members), gives_way);
}

Members Rules::AdmitByLookingFurther() const {
  Members members = ranker_.Best(PoolSize(query_.method.k));
  absl::flat_hash_set<Product> known;
  double bar = 1;  // No product that is still unknown is expected above this.
  const auto note = [&](const Members& added) {
    for (const Pool::Member& member : added) {
      known.insert(member.product);
      bar = std::min(bar, ranker_.PriorityOf(member));
    }
  };
  const auto add = [&](std::vector<Product> products) {
    std::erase_if(products, [&](Product product) { return !known.insert(product).second; });
    Members added = ranker_.Rate(products);
    members.insert(members.end(), added.begin(), added.end());
    return added;
  };
  note(members);
  std::vector<Product> raised;
  for (const auto& [product, factor] : factors_) {
    if (factor > 1 && eligibility_.Allows(product)) raised.push_back(product);
  }
  add(std::move(raised));

  // Looks further down for as long as the cap, equal titles or a factor below 1 leave the list
  // short.
  const size_t k = query_.method.k;
  bool exhausted = false;
  for (size_t count = 4 * PoolSize(query_.method.k);; count *= 8) {
    Rank(members);
    Members kept = Capped(members, exhausted);
    if (exhausted || (kept.size() >= k && BoostedScore(kept[k - 1]) >= bar)) return kept;
    std::vector<Product> more = ranker_.Further(count);
    exhausted = more.size() < count;
    note(add(std::move(more)));
  }
}

Choice Rules::ChooseFrom(const Pool& pool) const {
  const Method& method = query_.method;
  const Ranker::Traits& traits = ranker_.traits();
  if (traits.keeps_order) return Judge(pool, pool.First(method.k), method.tau);
  const bool or_first = !traits.relative_to;
  if (!Apply(query_)) return Choose(pool, method, or_first);
  return Judge(pool, Choose(Boosted(pool), method, or_first).list, method.tau);
}

Pool Rules::Boosted(const Pool& pool) const {
  Members members;
  for (int i = 0; i < pool.size(); ++i) members.push_back({pool[i].product, BoostedScore(pool[i])});
  return {pool.ids(), pool.utility(), std::move(members),
          [this, &pool](const Pool& /*boosted*/, int source, double* weights) {
            const double* plain = pool.EdgesFrom(source);
            for (int j = 0; j < pool.size(); ++j)
              weights[j] = TimesOdds(plain[j], FactorOf(pool[j].product));
          }};
}

}  // namespace rosenets
