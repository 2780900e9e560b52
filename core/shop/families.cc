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
    next.SetVariants(family, variants);
  }
  return next;
}

void Families::SetVariants(Product family, const std::vector<Product>& variants) {
  const size_t old_size = Variants(family).size();
  if (pages_.size() <= family / kPageSize) pages_.resize(family / kPageSize + 1);
  Page& page = Unshare(pages_[family / kPageSize]);
  const std::span<uint32_t> starts = std::span(page.starts).subspan(family % kPageSize);
  const auto begin = page.variants.begin();
  page.variants.insert(page.variants.erase(begin + starts[0], begin + starts[1]), variants.begin(),
                       variants.end());
  for (uint32_t& start : starts.subspan(1)) start += variants.size() - old_size;
  variant_count_ += variants.size() - old_size;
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
