// Best-sellers: what sells most now or, where orders have no times, of all time.

#include "core/kinds/ranker.h"

namespace rosenets {
namespace {

// A few orders with times must not hide a history that has none.
bool RanksByRecentSales(const Graph& graph) {
  constexpr uint64_t kEnoughSales = 2'000;
  return graph.sales().count() >=
         std::clamp<uint64_t>((graph.purchases() + 1) / 2, 1, kEnoughSales);
}

class BestSellers final : public Ranker {
 public:
  using Ranker::Ranker;

  Members Best(size_t count) override {
    const bool recent = RanksByRecentSales(list_.graph);
    std::vector<Product> products;
    if (recent) products = list_.eligibility.Trending(count, /*with_repeats=*/true);
    if (products.size() < count) {
      for (const Product product : list_.eligibility.BestSellers(count, /*with_repeats=*/true)) {
        const bool listed = recent && list_.graph.sales().TrendKey(product) > 0;
        if (!listed && list_.graph.buyers(product) > 0 && products.size() < count)
          products.push_back(product);
      }
    }
    return Rate(products);
  }

  Members Rate(std::span<const Product> products) override {
    Members members;
    members.reserve(products.size());
    for (const Product product : products) members.push_back({product, SalesShare(product)});
    return members;
  }

  std::optional<Evidence> EvidenceFor(Product product) override {
    if (list_.graph.buyers(product) == 0) return std::nullopt;
    return Evidence{list_.kind.evidence};
  }

 private:
  double SalesShare(Product product) const {
    const Sales& sales = list_.graph.sales();
    if (RanksByRecentSales(list_.graph))
      return std::min(1.0,
                      double{sales.Of(product)[kTrendHalfLife]} / sales.total()[kTrendHalfLife]);
    return list_.graph.buyers(product) /
           static_cast<double>(std::max<uint64_t>(list_.graph.purchases(), 1));
  }
};

}  // namespace

std::unique_ptr<Ranker> RankBestSellers(ListContext& list) {
  return std::make_unique<BestSellers>(&list);
}

}  // namespace rosenets
