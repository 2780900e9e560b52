// Similar: the products whose title, categories and price are like those of the page's product.

#include "core/kinds/ranker.h"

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

class Similar final : public SearchingRanker {
 public:
  using SearchingRanker::SearchingRanker;

  void Explain(std::span<Item> items) override {
    if (sources_.empty()) return;
    for (Item& item : items) {
      if (list_.shop.similarity.ShareTitleWord(sources_[0], item.product))
        item.because = {sources_[0]};
    }
  }

 private:
  Members Search(size_t count, size_t enough, Allowed allowed) override {
    if (sources_.empty()) return {};
    Members members = list_.shop.similarity.Search(sources_[0], enough, allowed, list_.workspace);
    // Equal titles would score 1, whose odds no boost can change.
    for (Pool::Member& member : members) member.alone *= 0.9;
    if (const std::optional<Money> price =
            list_.shop.catalog.PriceOf(list_.eligibility.AsNamed(sources_[0]))) {
      for (Pool::Member& member : members)
        member.alone *= PriceCloseness(
            *price, list_.shop.catalog.PriceOf(list_.eligibility.Shown(member.product)));
    }
    KeepFirst(count, members, [&](const Pool::Member& a, const Pool::Member& b) {
      return a.alone != b.alone ? a.alone > b.alone : list_.graph.SellsBetter(a.product, b.product);
    });
    return members;
  }

  const std::vector<Product> sources_ = list_.Requested(1);
};

}  // namespace

std::unique_ptr<Ranker> RankSimilar(ListContext& list) { return std::make_unique<Similar>(&list); }

}  // namespace rosenets
