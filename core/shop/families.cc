#include "core/shop/families.h"

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"

namespace rosenets {

Families Families::With(std::span<const std::pair<Product, Product>> moves) const {
  Families next = *this;
  absl::flat_hash_map<Product, std::vector<Product>> regrouped;
  for (const auto& [product, family] : moves) {
    if (family == Of(product)) continue;
    next.offsets_.Edit(product) = family - product;
    if (Of(product) != product) regrouped.try_emplace(Of(product));
    if (family != product) regrouped[family].push_back(product);
  }
  for (auto& [family, variants] : regrouped) {
    for (const Product variant : Variants(family)) {
      if (next.Of(variant) == family) variants.push_back(variant);
    }
    next.variant_count_ += variants.size() - Variants(family).size();
    next.variants_.Edit(family) = std::make_shared<std::vector<Product>>(std::move(variants));
  }
  return next;
}

std::vector<Product> Families::MovedSince(const Families& earlier) const {
  std::vector<Product> moved;
  offsets_.ForEachDifference(earlier.offsets_, [&](size_t product) { moved.push_back(product); });
  return moved;
}

std::vector<Product> Families::OfEach(std::span<const Product> products) const {
  absl::flat_hash_set<Product> seen;
  std::vector<Product> families;
  for (const Product product : products) {
    if (seen.insert(Of(product)).second) families.push_back(Of(product));
  }
  return families;
}

}  // namespace rosenets
