// Matches the variants that a shop sends with those that are stored.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"

#include "core/products/shop_product.h"

namespace rosenets {

// One product's stored variants, each of which can be taken once.
class KnownVariants {
 public:
  explicit KnownVariants(std::vector<ShopItem> variants);

  // Takes the earlier records of this variant, and returns the best of them. They match by the
  // platform's id, or by the product id if either has no platform's id.
  std::optional<ShopItem> TakeMatch(const ShopItem& sent);
  // Returns those that were not taken, in their order.
  std::vector<ShopItem> TakeRest();

 private:
  // By a name, the places of the variants that have it, descending.
  using Index = absl::flat_hash_map<std::string, std::vector<size_t>>;

  std::optional<ShopItem> TakeFirst(Index& index, const std::string& name);

  std::vector<std::optional<ShopItem>> variants_;
  Index by_id_;
  Index by_product_id_;
  Index without_id_;  // By product id.
};

}  // namespace rosenets
