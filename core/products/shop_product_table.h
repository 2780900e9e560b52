// The stored ShopProducts, indexed by every id that they mention.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/inlined_vector.h"

#include "core/products/shop_product.h"

namespace rosenets {

// A product in the table.
class StoredShopProduct : public ShopProduct {
 public:
  explicit StoredShopProduct(ShopProduct product);
  StoredShopProduct(const StoredShopProduct&) = delete;
  StoredShopProduct& operator=(const StoredShopProduct&) = delete;

  // Returns the variants that have this product id, in their order.
  std::span<const ShopItem* const> VariantsWith(std::string_view product_id) const;

 private:
  std::vector<const ShopItem*> by_product_id_;
};

// Not thread-safe. It takes about a kilobyte for each product and variant.
class ShopProductTable {
 public:
  // By key, the products as they were before the changes. Nothing stands for a new one.
  using Changes = std::map<std::string, std::optional<ShopProduct>>;

  ShopProductTable() = default;
  ShopProductTable(const ShopProductTable&) = delete;
  ShopProductTable& operator=(const ShopProductTable&) = delete;

  // Made of the product's platform, shop, id and name.
  static std::string KeyOf(const ShopProduct& product);

  // Null if there is none. A pointer is valid until its product is replaced or removed.
  const ShopProduct* Find(const std::string& key) const;
  // Returns, by key, the products in which `id` occurs as any kind of id or name, and rarely
  // others.
  // Records that only say whether stock is tracked are found apart, with `tracking`.
  std::vector<const StoredShopProduct*> Mentioning(std::string_view id,
                                                   bool tracking = false) const;
  // The same, without the products that this export alone has described.
  std::vector<const StoredShopProduct*> MentioningOutside(uint64_t export_id,
                                                          std::string_view id) const;

  // Replaces the product that has the same key, if any.
  const ShopProduct& Put(ShopProduct product);
  ShopProduct Remove(const ShopProduct& stored);

  // Returns what has changed since the last call.
  Changes TakeChanges() { return std::exchange(changes_, {}); }

 private:
  using Entry = std::pair<const std::string, StoredShopProduct>;

  struct Mention {
    const std::string& key() const { return entry->first; }

    const Entry* entry;
    uint64_t export_id;  // Zero unless all of the product is from one export.
  };

  std::span<const Mention> MentionsOf(std::string_view id, bool tracking) const;

  std::map<std::string, StoredShopProduct> products_;
  absl::flat_hash_map<uint64_t, absl::InlinedVector<Mention, 1>> index_;  // By an id's hash.
  Changes changes_;
};

}  // namespace rosenets
