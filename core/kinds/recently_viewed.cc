// Recently viewed: the visitor's own viewed products, the latest first.

#include "core/kinds/ranker.h"
#include "core/kinds/views.h"

namespace rosenets {
namespace {

class RecentlyViewed final : public SearchingRanker {
 public:
  explicit RecentlyViewed(ListContext* list) : SearchingRanker(list) { traits_.keeps_order = true; }

  void AddReasons(std::span<Item> items) override {
    for (Item& item : items) {
      if (std::ranges::count(viewed_, item.product, &Viewed::product) > 0)
        item.because_viewed = item.product;
    }
  }

 private:
  Members Search(size_t count, size_t /*enough*/, Allowed allowed) override {
    Members members;
    for (size_t place = 0; place < viewed_.size() && members.size() < count; ++place) {
      if (allowed(viewed_[place].product))
        members.push_back({viewed_[place].product, 1 / (2 + static_cast<double>(place))});
    }
    return members;
  }

  const std::vector<Viewed> viewed_ = ViewedProducts(list_);
};

}  // namespace

std::unique_ptr<Ranker> RankRecentlyViewed(ListContext& list) {
  return std::make_unique<RecentlyViewed>(&list);
}

}  // namespace rosenets
