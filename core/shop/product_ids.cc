#include "core/shop/product_ids.h"

#include <algorithm>

#include "core/base/hash.h"

namespace rosenets {

Product ProductIds::Add(std::string_view id) {
  const uint64_t hash = HashText(id);
  if (const Entry* known = index_.Find(id, hash)) return known->product;

  const auto product = static_cast<Product>(size());
  std::vector<Entry>& segment = segments_[SegmentOf(product)];
  if (segment.empty()) segment.resize(size_t{1} << SegmentOf(product));
  Entry& entry = segment[PlaceOf(product)];
  entry = {std::string(id), hash, product};
  size_.store(product + 1, std::memory_order_release);
  index_.Insert(&entry);
  return product;
}

Product ProductIds::Find(std::string_view id) const {
  const Entry* entry = index_.Find(id, HashText(id));
  return entry == nullptr ? kUnknownProduct : entry->product;
}

Product ProductIds::FindByHash(uint64_t hash) const {
  const Entry* entry = index_.FindIf(hash, [&](const Entry& one) { return one.id_hash == hash; });
  return entry == nullptr ? kUnknownProduct : entry->product;
}

std::vector<Product> ProductIds::Merge(const std::vector<Product>& sorted,
                                       std::vector<Product> added) const {
  const auto before = [&](Product a, Product b) { return Before(a, b); };
  std::ranges::sort(added, before);
  std::vector<Product> merged;
  merged.reserve(sorted.size() + added.size());
  // Searching for each place, since comparing ids costs far more than moving numbers.
  auto next = sorted.begin();
  for (const Product product : added) {
    const auto place = std::lower_bound(next, sorted.end(), product, before);
    merged.insert(merged.end(), next, place);
    merged.push_back(product);
    next = place;
  }
  merged.insert(merged.end(), next, sorted.end());
  return merged;
}

}  // namespace rosenets
