#include "core/answer/new_products.h"

#include <algorithm>

#include "core/answer/rules.h"
#include "core/base/hash.h"
#include "core/base/portable_math.h"
#include "core/kinds/similar_products.h"
#include "core/kinds/views.h"

namespace rosenets {
namespace {

class NewProducts final : public SearchingRanker {
 public:
  using SearchingRanker::SearchingRanker;

  Product SourceOf(Product product) const {
    return std::ranges::find(found_, product, &Lookalike::product)->source;
  }

  bool IsInHistory(Product product) const {
    return std::ranges::count(list_.eligibility.history(), product, &OwnedProduct::product) > 0;
  }

 private:
  // The draw is a race: each waits for an exponential time, at the rate of its squared similarity.
  Members Search(size_t /*count*/, size_t /*enough*/, Allowed allowed) override {
    constexpr uint32_t kMostBuyers = 2;
    constexpr size_t kPerPlace = 8;
    constexpr double kLeastSimilarity = 0.15;
    // The request's history, then the views, and then the stored history.
    std::vector<OwnedProduct> sources(list_.eligibility.history().begin(),
                                      list_.eligibility.history().end());
    auto next = sources.begin() + static_cast<ptrdiff_t>(list_.eligibility.requested());
    for (const Viewed& viewed : ViewedProducts(list_)) {
      if (!IsInHistory(viewed.product)) next = sources.insert(next, {viewed.product, 1}) + 1;
    }
    sources.resize(std::min(sources.size(), Constants::kRecentProducts));
    found_ =
        SimilarToAny(list_, sources, kPerPlace * list_.query.new_products, [&](Product product) {
          return list_.graph.buyers(product) <= kMostBuyers &&
                 std::ranges::count(sources, product, &OwnedProduct::product) == 0 &&
                 allowed(product) && list_.eligibility.AllowsNew(product);
        });
    // One common word is no cause to give up a place.
    std::erase_if(found_, [&](const Lookalike& lookalike) {
      return lookalike.closest < kLeastSimilarity &&
             !list_.shop.similarity.ShareCategory(lookalike.source, lookalike.product);
    });
    Members members;
    for (const Lookalike& lookalike : found_) {
      const uint64_t bits = Mix(list_.query.seed, list_.graph.ids().Hash(lookalike.product));
      const double wait = -Ln((static_cast<float>(bits >> 41) + 0.5F) * 0x1p-23F);
      const double odds = lookalike.score * lookalike.score / std::max(wait, 1e-9);
      members.push_back({lookalike.product, odds / (1 + odds)});
    }
    std::ranges::stable_sort(members, std::greater(), &Pool::Member::alone);
    return members;
  }

  std::vector<Lookalike> found_;
};

}  // namespace

std::vector<Item> DrawNewProducts(ListContext& list) {
  NewProducts ranker(&list);
  std::vector<Item> items;
  for (const Pool::Member& member : Rules(list, &ranker).AdmitWithinLimit()) {
    if (std::ssize(items) == list.query.new_products) break;
    Item& item = items.emplace_back();
    item.product = list.eligibility.Shown(member.product);
    item.placed = Placed::kAsNewProduct;
    const Product source = ranker.SourceOf(member.product);
    if (!list.shop.similarity.ShareTitleWord(source, member.product)) continue;
    if (ranker.IsInHistory(source)) {
      item.because = {list.eligibility.AsNamed(source)};
    } else {
      item.because_viewed = list.eligibility.AsViewed(source);
    }
  }
  return items;
}

}  // namespace rosenets
