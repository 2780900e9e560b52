// The default list for a visitor with views: what purchases say, together with what the views do.

#include "core/kinds/ranker.h"
#include "core/kinds/views.h"

namespace rosenets {
namespace {

// Null if the formula answers.
const Scorer* ScorerOfVisit(const ListContext& list) {
  const Scorer* scorer = list.shop.visit_scorer;
  if (scorer == nullptr || list.query.allow_repeats ||
      list.answered_by == AnsweredBy::kFormulaFewSales)
    return nullptr;
  return scorer->Covers(list.query.history.empty() ? Page::kStranger : Page::kCart) ? scorer
                                                                                    : nullptr;
}

class ForVisitor final : public Ranker {
 public:
  ForVisitor(ListContext* list, std::vector<Viewed> viewed)
      : Ranker(list), views_(list, purchases_.get(), std::move(viewed)) {
    traits_.fills_up = true;
    traits_.probabilities = scorer_ != nullptr;
    if (scorer_ == nullptr) traits_.relative_to = 1;
  }

  Members Best(size_t count) override {
    Members members = WithViews(views_.Gather(count));
    KeepBest(count, list_.graph.ids(), members);
    return members;
  }

  std::vector<Product> Further(size_t count) override {
    std::vector<Product> products = purchases_->Further(count);
    std::ranges::copy(ProductsOf(views_.BestBy(&ViewEvidence::Sums::co_views, count)),
                      std::back_inserter(products));
    return products;
  }

  Members Rate(std::span<const Product> products) override {
    return WithViews(purchases_->Rate(products));
  }

  std::optional<Evidence> EvidenceFor(Product product) override {
    const ViewEvidence::Sums* sums = views_.Find(product);
    if (sums == nullptr) return purchases_->EvidenceFor(product);
    if (sums->age > 0)
      return Evidence{FindKind(ListKind::kRecentlyViewed)->evidence, product, /*viewed=*/true};
    if (const Product source = views_.CoViewedWith(product); source != kUnknownProduct)
      return Evidence{"this visitor viewed {}, and others who did also viewed it", source,
                      /*viewed=*/true};
    if (sums->co_views > 0)
      return Evidence{"somebody viewed it near a product that this visitor viewed or chose"};
    if (sums->edges > 0)
      return Evidence{"somebody bought both it and a product that this visitor viewed or chose"};
    return Evidence{"it is similar to a product that this visitor viewed"};
  }

  void AddReasons(std::span<Item> items) override {
    purchases_->AddReasons(items);
    for (Item& item : items) {
      const ViewEvidence::Sums* sums = views_.Find(item.product);
      if (sums == nullptr) continue;
      item.because_viewed = sums->age > 0 ? item.product : views_.CoViewedWith(item.product);
      if (item.because_viewed == kUnknownProduct && sums->similarity > 0)
        item.because_viewed = views_.NamedLike(item.product);
    }
  }

 private:
  // Replaces the scores by purchases.
  Members WithViews(Members members) const {
    if (scorer_ == nullptr) {
      for (Pool::Member& member : members) member.alone = views_.ByFormula(member);
      return members;
    }
    const std::vector<double> probabilities = scorer_->Probabilities(views_.Describe(members));
    for (size_t place = 0; place < members.size(); ++place)
      members[place].alone = probabilities[place];
    return members;
  }

  const Scorer* scorer_ = ScorerOfVisit(list_);
  const std::unique_ptr<Ranker> purchases_ = RankByPurchases(list_);
  ViewEvidence views_;
};

}  // namespace

std::unique_ptr<Ranker> RankForYou(ListContext& list) {
  std::vector<Viewed> viewed = ViewedProducts(list);
  if (viewed.empty()) return RankByPurchases(list);
  return std::make_unique<ForVisitor>(&list, std::move(viewed));
}

}  // namespace rosenets
