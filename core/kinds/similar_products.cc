#include "core/kinds/similar_products.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"

namespace rosenets {
namespace {

// From 1 for the same price down to 3/4. A missing price counts as half or twice the other.
double PriceCloseness(Money price, std::optional<Money> other) {
  if (other == price) return 1;
  const double ratio = other ? static_cast<double>(std::min(price, *other)) /
                                   static_cast<double>(std::max(price, *other))
                             : 0.5;
  return (3 + ratio) / 4;
}

// A product that never sold may be new. One that sold, and then did not for half a year, is
// probably out of season or gone.
bool HasStoppedSelling(const Sales& sales, Product product) {
  constexpr Day kHalfYear = 180;
  return sales.last_day(product) != 0 && sales.last_day(product) + kHalfYear < sales.clock();
}

}  // namespace

Members SimilarTo(const ListContext& list, Product source, size_t count,
                  absl::FunctionRef<bool(Product)> allowed, size_t enough, size_t most_searched) {
  constexpr double kHighest = 0.9;  // No boost could change the odds of 1.
  constexpr double kStopped = 0.25;
  const Catalog& catalog = list.shop.catalog;
  Members members =
      list.shop.similarity.Search(source, enough, allowed, list.workspace, most_searched);
  const Product named = list.eligibility.AsNamed(source);
  const std::optional<Money> price =
      catalog.PriceOf(named != kUnknownProduct ? named : list.eligibility.AsViewed(source));
  for (auto& [product, score] : members) {
    score *= kHighest;
    if (price) score *= PriceCloseness(*price, catalog.PriceOf(list.eligibility.Shown(product)));
    if (HasStoppedSelling(list.graph.sales(), product)) score *= kStopped;
  }
  KeepFirst(count, members, [&](const Pool::Member& a, const Pool::Member& b) {
    return a.alone != b.alone ? a.alone > b.alone : list.graph.SellsBetter(a.product, b.product);
  });
  return members;
}

std::vector<Lookalike> SimilarToAny(const ListContext& list, std::span<const OwnedProduct> sources,
                                    size_t count, absl::FunctionRef<bool(Product)> allowed) {
  constexpr size_t kMostSearched = 5'000;
  absl::flat_hash_map<Product, std::pair<Lookalike, double>> found;  // With the largest part.
  for (size_t age = 1; age <= sources.size(); ++age) {
    const Product source = sources[age - 1].product;
    if (source == kUnknownProduct) continue;
    const size_t enough = std::ssize(found) < list.query.method.k ? list.query.method.k : 0;
    for (const auto [product, similarity] :
         SimilarTo(list, source, count, allowed, enough, kMostSearched)) {
      auto& [lookalike, largest] =
          found.try_emplace(product, Lookalike{product, source, 0}, 0).first->second;
      const double part = similarity / static_cast<double>(age);
      lookalike.score += part;
      lookalike.closest = std::max(lookalike.closest, similarity);
      if (part > largest) lookalike.source = source;
      largest = std::max(largest, part);
    }
  }
  std::vector<Lookalike> lookalikes;
  for (const auto& [product, entry] : found) lookalikes.push_back(entry.first);
  KeepFirst(count, lookalikes, [&](const Lookalike& a, const Lookalike& b) {
    return a.score != b.score ? a.score > b.score : list.graph.SellsBetter(a.product, b.product);
  });
  return lookalikes;
}

}  // namespace rosenets
