// Also viewed: the products that visitors look at near those of the request's history.
#include <cmath>

#include "core/kinds/ranker.h"

namespace rosenets {
namespace {

class AlsoViewed final : public SearchingRanker {
 public:
  using SearchingRanker::SearchingRanker;

  void AddReasons(std::span<Item> items) override {
    for (Item& item : items) {
      double largest = 0;
      ForEachShare([&](Product source, Product target, double share) {
        if (target == item.product && share > largest)
          std::tie(largest, item.because_viewed) = std::pair(share, source);
      });
    }
  }

 private:
  template <typename Visit>
  void ForEachShare(Visit visit) const {
    for (const Product source : sources_) {
      const double scale = list_.shop.co_views.ScaleOf(source);
      for (const CoViews::Edge edge : list_.shop.co_views.row(source)) {
        if (edge.several != 0) visit(source, edge.target, edge.strength * scale);
      }
    }
  }

  Members Search(size_t count, size_t /*enough*/, Allowed allowed) override {
    ProductMap<Pool::Member> squares(list_.workspace);
    ForEachShare([&](Product /*source*/, Product target, double share) {
      squares[target].alone += share * share;
    });
    const auto lines =
        static_cast<double>(std::min(list_.eligibility.requested(), Constants::kRecentProducts));
    Members members;
    for (const auto [product, sum] : squares.entries()) {
      if (allowed(product)) members.push_back({product, std::min(0.99, std::sqrt(sum / lines))});
    }
    KeepBest(count, list_.graph.ids(), members);
    return members;
  }

  const std::vector<Product> sources_ = list_.Requested(Constants::kRecentProducts);
};

}  // namespace

std::unique_ptr<Ranker> RankAlsoViewed(ListContext& list) {
  return std::make_unique<AlsoViewed>(&list);
}

}  // namespace rosenets
