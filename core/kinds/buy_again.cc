// Buy again: the customer's own products, by how likely they are to come back for each.
#include <tuple>

#include "core/kinds/ranker.h"
#include "core/kinds/scores.h"

namespace rosenets {
namespace {

class BuyAgain final : public SearchingRanker {
 public:
  explicit BuyAgain(ListContext* list) : SearchingRanker(list) {
    if (list_.answered_by == AnsweredBy::kScorer) scorer_.emplace(list);
    traits_.probabilities = scorer_.has_value();
  }

  Members Best(size_t count) override {
    Members members = SearchingRanker::Best(count);
    if (!scorer_) return members;
    members = Rate(ProductsOf(members));
    std::ranges::stable_sort(members, std::greater(), &Pool::Member::alone);
    return members;
  }

  Members Rate(std::span<const Product> products) override {
    return scorer_ ? scorer_->Rate(products) : SearchingRanker::Rate(products);
  }

  std::optional<Evidence> EvidenceFor(Product product) override {
    if (!list_.eligibility.AllowsRepeat(product)) return std::nullopt;
    return Evidence{list_.kind.evidence};
  }

  void AddReasons(std::span<Item> items) override {
    for (Item& item : items) {
      if (list_.eligibility.AllowsRepeat(item.product)) item.because = {item.product};
    }
  }

 private:
  Members Search(size_t count, size_t /*enough*/, Allowed allowed) override {
    const std::span<const OwnedProduct> history = list_.eligibility.history();
    struct Owned {
      double score;
      uint32_t times;
      size_t age;
    };
    std::vector<Owned> owned;
    owned.reserve(history.size());
    for (size_t age = 1; age <= history.size(); ++age) {
      const Product product = history[age - 1].product;
      if (allowed(product))
        owned.push_back({list_.formula.RepeatScore(age), history[age - 1].times, age});
    }
    KeepFirst(list_.eligibility.families().empty() ? count : owned.size(), owned,
              [](const Owned& a, const Owned& b) {
                return std::tie(b.score, b.times, a.age) < std::tie(a.score, a.times, b.age);
              });
    Members members;
    for (const Owned& one : owned) {
      if (members.size() == count) break;
      const Product product = history[one.age - 1].product;
      // Another size than the customer's would not be a repeat.
      if (list_.eligibility.ShowsOwned(product)) members.push_back({product, one.score});
    }
    return members;
  }

  std::optional<ScorerScores> scorer_;
};

}  // namespace

std::unique_ptr<Ranker> RankBuyAgain(ListContext& list) {
  return std::make_unique<BuyAgain>(&list);
}

}  // namespace rosenets
