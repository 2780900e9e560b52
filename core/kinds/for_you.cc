// For you, the default kind: what the shopper is likeliest to buy next, by the shop's scorer or
// else by the formula.

#include "core/kinds/ranker.h"
#include "core/kinds/reasons.h"
#include "core/kinds/scores.h"

namespace rosenets {
namespace {

Reasons SimilarTitleReasons(const SimilarityIndex& index, std::span<const OwnedProduct> history,
                            Product product) {
  Reasons reasons;
  for (size_t age = 1; age <= std::min(history.size(), Constants::kRecentProducts); ++age) {
    for (const SimilarityIndex::Neighbour& neighbour :
         index.NeighboursOf(history[age - 1].product)) {
      if (neighbour.product == product)
        reasons.Offer(history[age - 1].product, neighbour.similarity / static_cast<double>(age));
    }
  }
  return reasons;
}

class ForYou : public Ranker {
 public:
  explicit ForYou(ListContext* list) : Ranker(list) { traits_.fills_up = true; }

  std::vector<Product> Further(size_t count) override {
    return ProductsOf(list_.formula.Best(count));
  }

  // The history's products with the strongest edges to each item. A repeat names itself.
  void Explain(std::span<Item> items) override {
    Targets& targets = *list_.targets;
    absl::InlinedVector<Reasons, kDefaultK> by_edges(items.size());
    for (const Rows::Source& source : list_.rows.sources()) {
      const double* strengths = targets.From(source);
      for (size_t place = 0; place < items.size(); ++place)
        by_edges[place].Offer(source.product,
                              strengths[targets.PlaceOf(items[place].product)] * source.scale);
    }
    for (size_t place = 0; place < items.size(); ++place) {
      if (!list_.eligibility.AllowsRepeat(items[place].product))
        by_edges[place].WriteTo(items[place]);
    }
    KeepTrueReasons(list_.graph, items, [&](Product reason, Product product) {
      const Rows::Source& source =
          *std::ranges::find(list_.rows.sources(), reason, &Rows::Source::product);
      return targets.From(source)[targets.PlaceOf(product)];
    });
    for (Item& item : items) {
      if (list_.eligibility.AllowsRepeat(item.product)) item.because = {item.product};
    }
  }
};

class ForYouByFormula final : public ForYou {
 public:
  explicit ForYouByFormula(ListContext* list)
      : ForYou(list), best_(list_.formula.Best(PoolSize(list_.query.method.k))) {
    traits_.relative_to = best_.empty() ? 1 : best_.front().alone;
  }

  Members Best(size_t /*count*/) override { return best_; }
  Members Rate(std::span<const Product> products) override {
    return RateByFormula(list_, products);
  }

 private:
  Members best_;
};

class ForYouByScorer final : public ForYou {
 public:
  explicit ForYouByScorer(ListContext* list) : ForYou(list), scorer_(list) {
    traits_.probabilities = true;
    traits_.keeps_order = scorer_.candidates().HasOnlySimilarTitles();
  }

  Members Best(size_t count) override {
    Members members = scorer_.RateCandidates();
    const Candidates& candidates = scorer_.candidates();
    KeepBest(candidates.HasOnlySimilarTitles() ? members.size() : count, list_.graph.ids(),
             members);
    if (!candidates.HasOnlySimilarTitles()) return members;
    // Best-sellers would say nothing of this product, so they only fill the list up.
    const auto others = std::ranges::stable_partition(
        members, [&](const Pool::Member& member) { return candidates.IsSimilar(member.product); });
    const size_t similar = members.size() - others.size();
    members.resize(std::min(members.size(), std::max<size_t>(similar, list_.query.method.k)));
    return members;
  }

  Members Rate(std::span<const Product> products) override { return scorer_.Rate(products); }

  void Explain(std::span<Item> items) override {
    ForYou::Explain(items);
    for (Item& item : items) {
      if (item.because.empty() && scorer_.candidates().IsSimilar(item.product))
        SimilarTitleReasons(list_.shop.similarity, list_.eligibility.history(), item.product)
            .WriteTo(item);
    }
  }

 private:
  ScorerScores scorer_;
};

}  // namespace

std::unique_ptr<Ranker> RankForYou(ListContext& list) {
  if (list.answered_by == AnsweredBy::kScorer) return std::make_unique<ForYouByScorer>(&list);
  return std::make_unique<ForYouByFormula>(&list);
}

}  // namespace rosenets
