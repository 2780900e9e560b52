#include "core/kinds/ranker.h"

#include "absl/container/flat_hash_map.h"

namespace rosenets {

std::optional<Ranker::Evidence> Ranker::EvidenceFor(Product product) {
  if (Rate({&product, 1})[0].alone == 0) return std::nullopt;
  Item item{product};
  AddReasons({&item, 1});
  return Evidence{list_.kind.evidence, item.because.empty() ? item.because_viewed : item.because[0],
                  list_.kind.about == About::kVisitor};
}

Product Ranker::Subject() const {
  const std::span<const OwnedProduct> history = list_.eligibility.history();
  const size_t size =
      list_.kind.about == About::kHistory ? list_.eligibility.requested() : history.size();
  return size == 1 ? history[0].product : kUnknownProduct;
}

Members SearchingRanker::Best(size_t count) {
  return Search(count, count == kAll ? kAll : list_.query.method.k,
                [&](Product product) { return list_.eligibility.Allows(product); });
}

Members SearchingRanker::Rate(std::span<const Product> products) {
  absl::flat_hash_map<Product, double> scores;
  for (const Product product : products) scores[product] = 0;
  const auto asked = [&](Product product) { return scores.contains(product); };
  for (const auto& [product, score] : Search(kAll, products.size(), asked)) scores[product] = score;
  Members members;
  for (const Product product : products) members.push_back({product, scores[product]});
  return members;
}

std::vector<Product> ProductsOf(std::span<const Pool::Member> members) {
  std::vector<Product> products;
  for (const Pool::Member& member : members) products.push_back(member.product);
  return products;
}

}  // namespace rosenets
