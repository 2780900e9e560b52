// Similar: the products whose title, categories and price are like those of the page's product.

#include "core/kinds/ranker.h"
#include "core/kinds/similar_products.h"

namespace rosenets {
namespace {

class Similar final : public SearchingRanker {
 public:
  using SearchingRanker::SearchingRanker;

  Product Subject() const override { return sources_.empty() ? kUnknownProduct : sources_[0]; }

  void AddReasons(std::span<Item> items) override {
    if (sources_.empty()) return;
    for (Item& item : items) {
      if (list_.shop.similarity.ShareTitleWord(sources_[0], item.product))
        item.because = {sources_[0]};
    }
  }

 private:
  Members Search(size_t count, size_t enough, Allowed allowed) override {
    if (sources_.empty()) return {};
    return SimilarTo(list_, sources_[0], count, allowed, enough);
  }

  const std::vector<Product> sources_ = list_.Requested(1);
};

}  // namespace

std::unique_ptr<Ranker> RankSimilar(ListContext& list) { return std::make_unique<Similar>(&list); }

}  // namespace rosenets
