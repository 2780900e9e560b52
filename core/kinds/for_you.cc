// For you, the default kind: what the shopper is likeliest to buy next, by the shop's scorer or
// else by the formula.
#include <algorithm>

#include "absl/container/flat_hash_set.h"

#include "core/kinds/reasons.h"
#include "core/kinds/scores.h"
#include "core/kinds/tiers.h"
#include "core/kinds/views.h"

namespace rosenets {
namespace {

class ForYou : public Ranker {
 public:
  explicit ForYou(ListContext* list) : Ranker(list) { traits_.fills_up = true; }

  std::vector<Product> Further(size_t count) override {
    std::vector<Product> products = ProductsOf(list_.formula.Best(count));
    if (traits_.probabilities && !tiers_) return products;
    if (!list_.eligibility.history().empty()) tiers_.emplace(list_, kAll);
    for (size_t tier = 0; tiers_ && tier < tiers_->size(); ++tier)
      std::ranges::copy((*tiers_)[tier], std::back_inserter(products));
    return products;
  }

  double PriorityOf(const Pool::Member& member) const override {
    return tiers_ ? tiers_->PriorityOf(member, ceiling_) : member.alone;
  }

  std::optional<Evidence> EvidenceFor(Product product) override {
    const Tiers tiers(list_, kAll);
    const Tiers::Entry* entry = tiers.Find(product);
    if (entry == nullptr) {
      if (list_.graph.buyers(product) == 0) return std::nullopt;
      return Evidence{"other customers buy it"};
    }
    if (entry->source == product) return Evidence{"it is in the history, and repeats are allowed"};
    if (entry->rank) return Evidence{FindKind(ListKind::kSimilar)->evidence, entry->source};
    const std::optional<Evidence> strongest = Ranker::EvidenceFor(product);
    return strongest && strongest->source != kUnknownProduct
               ? strongest
               : Evidence{list_.kind.evidence, entry->source};
  }

  // The history's products with the strongest edges to each item. A repeat names itself.
  void AddReasons(std::span<Item> items) override {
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
      const Tiers::Entry* entry =
          tiers_ && item.because.empty() ? tiers_->Find(item.product) : nullptr;
      if (entry != nullptr && entry->rank &&
          list_.shop.similarity.ShareTitleWord(entry->source, item.product))
        item.because = {entry->source};
    }
  }

 protected:
  size_t k() const { return list_.query.method.k; }

  // Keeps those that belong to the first of the Tiers. They must be among the list's targets.
  Members OfFirstTier(Members members, bool with_baskets) {
    const size_t requested = list_.eligibility.requested();
    Targets& targets = *list_.targets;
    std::array<double, PositionIndex::kMost> strength;
    std::fill_n(strength.begin(), targets.size(), 0.0);
    const auto add = [&](const double* strengths) {
      for (size_t place = 0; place < targets.size(); ++place) strength[place] += strengths[place];
    };
    for (const Rows::Source& source : list_.rows.sources()) {
      if (requested > 0 && source.age > requested) break;
      add(targets.From(source));
      if (with_baskets) add(targets.BasketsFrom(source.product, source.edges.size()));
    }
    const std::span<const OwnedProduct> named = list_.eligibility.history().first(requested);
    std::erase_if(members, [&](const Pool::Member& member) {
      if (member.alone == 0) return true;
      if (!list_.eligibility.AllowsRepeat(member.product))
        return strength[targets.PlaceOf(member.product)] == 0;
      return requested > 0 &&
             std::ranges::count(named, member.product, &OwnedProduct::product) == 0;
    });
    return members;
  }

  // Returns the best `count` by tiers, of `candidates` and of as many tiers as a list needs.
  Members ByTiers(Members candidates, size_t count) {
    tiers_.emplace(list_, count);
    ceiling_ = std::max(
        {candidates.empty() ? 0 : candidates[0].alone, list_.formula.popularity(), kLeastCeiling});
    Members members;
    size_t placed = 0;  // A repeat that scores zero goes last, so it does not count.
    size_t first_tier = 0;
    for (size_t tier = 0; tier < tiers_->size() && placed < k(); ++tier) {
      for (const Pool::Member& member : Rate((*tiers_)[tier])) {
        members.push_back(member);
        if (tier == 0 && member.alone == 0) continue;
        ++placed;
        if (tier == 0) LowerCeilingTo(member);
      }
      if (tier == 0) first_tier = placed;
    }
    if (placed == 0) {
      tiers_.reset();
      return candidates;
    }
    if (first_tier >= k()) {
      KeepBest(std::min(count, first_tier), list_.graph.ids(), members);
      return members;
    }
    traits_.keeps_order = true;
    absl::flat_hash_set<Product> rated;
    for (const Pool::Member& member : members) rated.insert(member.product);
    std::ranges::copy_if(candidates, std::back_inserter(members), [&](const Pool::Member& member) {
      return !rated.contains(member.product);
    });
    KeepByPriority(count, members);
    return members;
  }

  void LowerCeilingTo(const Pool::Member& member) {
    ceiling_ = std::clamp(member.alone, kLeastCeiling, ceiling_);
  }

 private:
  static constexpr double kLeastCeiling = 1e-12;

  void KeepByPriority(size_t count, Members& members) const {
    std::vector<std::pair<double, Pool::Member>> ranked;
    for (const Pool::Member& member : members) ranked.emplace_back(PriorityOf(member), member);
    KeepFirst(count, ranked, [&](const auto& a, const auto& b) {
      return a.first != b.first ? a.first > b.first
                                : list_.graph.ids().Before(a.second.product, b.second.product);
    });
    members.clear();
    for (const auto& [priority, member] : ranked) members.push_back(member);
  }

  std::optional<Tiers> tiers_;  // Only once candidates of the first tier have run short.
  double ceiling_ = 1;          // No product of a later tier has a priority above it.
};

class ForYouByFormula final : public ForYou {
 public:
  explicit ForYouByFormula(ListContext* list)
      : ForYou(list), best_(list_.formula.Best(PoolSize(list_.query.method.k))) {
    traits_.relative_to = best_.empty() ? 1 : best_.front().alone;
  }

  Members Best(size_t count) override {
    if (list_.eligibility.history().empty()) return best_;
    list_.SetTargets(ProductsOf(best_));
    Members first_tier = OfFirstTier(best_, /*with_baskets=*/false);
    if (first_tier.size() < k()) return ByTiers(best_, count);
    LowerCeilingTo(first_tier.back());
    return first_tier;
  }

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
  }

  Members Best(size_t count) override {
    Members members = scorer_.RateCandidates();
    if (list_.eligibility.history().empty()) return Top(count, std::move(members));
    const bool requested = list_.eligibility.requested() > 0;
    Members first_tier = OfFirstTier(members, /*with_baskets=*/requested);
    if (first_tier.size() < k()) return ByTiers(Top(count, std::move(members)), count);
    // A stored history says less about the next order than what sells now, which the scorer weighs.
    return Top(count, std::move(requested ? first_tier : members));
  }

  Members Rate(std::span<const Product> products) override { return scorer_.Rate(products); }

  void AddReasons(std::span<Item> items) override {
    ForYou::AddReasons(items);
    for (Item& item : items) {
      if (item.because.empty() && scorer_.candidates().IsSimilar(item.product))
        AddSimilarTitles(item);
    }
  }

 private:
  Members Top(size_t count, Members members) const {
    KeepBest(count, list_.graph.ids(), members);
    return members;
  }

  void AddSimilarTitles(Item& item) const {
    const SimilarityIndex& index = list_.shop.similarity;
    const std::span<const OwnedProduct> history = list_.eligibility.history();
    Reasons reasons;
    for (size_t age = 1; age <= std::min(history.size(), Constants::kRecentProducts); ++age) {
      const Product source = history[age - 1].product;
      for (const auto [product, similarity] : index.NeighboursOf(source)) {
        if (product == item.product && index.ShareTitleWord(source, product))
          reasons.Offer(source, similarity / static_cast<double>(age));
      }
    }
    reasons.WriteTo(item);
  }

  ScorerScores scorer_;
};

}  // namespace

std::unique_ptr<Ranker> RankByPurchases(ListContext& list) {
  if (list.answered_by == AnsweredBy::kScorer) return std::make_unique<ForYouByScorer>(&list);
  return std::make_unique<ForYouByFormula>(&list);
}

}  // namespace rosenets
