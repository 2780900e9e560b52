#include "core/answer/baselines.h"

#include "core/answer/rules.h"
#include "core/kinds/ranker.h"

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
  std::vector<Product> products;
  for (const Pool::Member& member : best) products.push_back(member.product);
  for (const Product product : eligibility.BestSellers(count, /*with_repeats=*/false)) {
    if (products.size() < count && shared.Find(product) == nullptr) products.push_back(product);
  }
  return products;
}

}  // namespace

bool IsBaseline(Algorithm algorithm) {
  return algorithm == Algorithm::kFrequency || algorithm == Algorithm::kMostBought ||
         algorithm == Algorithm::kCooccurrence;
}

std::vector<Product> ChooseByBaseline(ListContext& list) {
  const Method& method = list.query.method;
  if (method.algorithm == Algorithm::kCooccurrence) return MostCooccurring(list);
  if (method.algorithm == Algorithm::kMostBought) return list.eligibility.MostBought(method.k);
  MostBuyers ranker(&list);
  std::vector<Product> products = ProductsOf(Rules(list, &ranker).Admit());
  products.resize(std::min<size_t>(products.size(), method.k));
  return products;
}

}  // namespace rosenets
