#include "core/answer/baselines.h"

#include "core/answer/rules.h"
#include "core/kinds/ranker.h"
#include "core/kinds/views.h"

namespace rosenets {
namespace {

class MostBuyers final : public Ranker {
 public:
  explicit MostBuyers(ListContext* list) : Ranker(list) { traits_.fills_up = true; }

  Members Best(size_t /*count*/) override { return Rate(Further(list_.query.method.k)); }
  std::vector<Product> Further(size_t count) override {
    return list_.eligibility.BestSellers(count, /*with_repeats=*/true);
  }
  Members Rate(std::span<const Product> products) override {
    Members members;
    for (const Product product : products)
      members.push_back({product, list_.formula.Score(product, 1)});
    return members;
  }
};

std::vector<Product> FilledUp(const ListContext& list, std::vector<Product> products) {
  const size_t k = list.query.method.k;
  for (const Product product : list.eligibility.BestSellers(k, /*with_repeats=*/false)) {
    if (products.size() < k && std::ranges::count(products, product) == 0)
      products.push_back(product);
  }
  return products;
}

// By the number of orders that they share with the request's history, and then best-sellers.
std::vector<Product> MostCooccurring(const ListContext& list) {
  const Eligibility& eligibility = list.eligibility;
  const size_t count = list.query.method.k;
  ProductMap<Pool::Member> shared(list.workspace);
  for (const OwnedProduct& named : eligibility.history().first(eligibility.requested())) {
    list.query.every_order->row(named.product).ForEach([&](Product product, Counts counts) {
      if (eligibility.AllowsNew(product))
        shared[product].alone += static_cast<double>(counts.forward);
    });
  }
  std::vector<Pool::Member> best(shared.entries().begin(), shared.entries().end());
  KeepBest(count, eligibility.graph().ids(), best);
  return FilledUp(list, ProductsOf(best));
}

// By the sum of C_ij / (u_i + 10) / age over the latest views, and then best-sellers.
std::vector<Product> MostCoViewed(const ListContext& list) {
  const std::vector<Viewed> viewed = ViewedProducts(list);
  ProductMap<Pool::Member> sums(list.workspace);
  for (size_t age = 1; age <= std::min(viewed.size(), Constants::kRecentProducts); ++age) {
    const double scale =
        list.shop.co_views.ScaleOf(viewed[age - 1].product) / static_cast<double>(age);
    for (const CoViews::Edge edge : list.shop.co_views.row(viewed[age - 1].product)) {
      if (list.eligibility.AllowsNew(edge.target)) sums[edge.target].alone += edge.strength * scale;
    }
  }
  Members best(sums.entries().begin(), sums.entries().end());
  KeepBest(list.query.method.k, list.graph.ids(), best);
  return FilledUp(list, ProductsOf(best));
}

}  // namespace

bool IsBaseline(Algorithm algorithm) {
  return algorithm == Algorithm::kFrequency || algorithm == Algorithm::kMostBought ||
         algorithm == Algorithm::kCooccurrence || algorithm == Algorithm::kCoViews;
}

std::vector<Product> ChooseByBaseline(ListContext& list) {
  const Method& method = list.query.method;
  if (method.algorithm == Algorithm::kCooccurrence) return MostCooccurring(list);
  if (method.algorithm == Algorithm::kCoViews) return MostCoViewed(list);
  if (method.algorithm == Algorithm::kMostBought) return list.eligibility.MostBought(method.k);
  MostBuyers ranker(&list);
  std::vector<Product> products = ProductsOf(Rules(list, &ranker).Admit());
  products.resize(std::min<size_t>(products.size(), method.k));
  return products;
}

}  // namespace rosenets
