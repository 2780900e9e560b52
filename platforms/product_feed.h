// Turns one platform's product webhooks into catalog updates.

#pragma once

#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"

#include "core/shop/catalog.h"
#include "platforms/shopify.h"
#include "platforms/woocommerce.h"

namespace rosenets {

// A webhook alone does not say everything that must change, so this class compares it with the
// current catalog and remembers what earlier webhooks said. A webhook that is older than one
// already seen changes nothing. That memory is not stored. Without it the last webhook to arrive
// wins, and a new variation is linked to its parent only by the parent's next webhook.
//
// Not thread-safe. Apply each result to the catalog before the next call.
class ProductFeed {
 public:
  static constexpr size_t kMaxRemembered = 100'000;

  // Returns an update for each variant, and hides the variants that the product no longer has. A
  // draft does not change a SKU that is live under another product, which happens after a product
  // is duplicated.
  std::vector<ProductUpdate> Take(ShopifyProduct product, const Catalog& catalog,
                                  const ProductIds& ids);

  // Returns the updates for a product or a variation. When a parent is hidden or published again,
  // so are its variations. A category name is expanded to the path that the catalog has for it,
  // such as "Clothing > Caps".
  std::vector<ProductUpdate> Take(WooCommerceProduct product, const Catalog& catalog,
                                  const ProductIds& ids);

 private:
  struct Seen {
    absl::Time updated = absl::InfinitePast();
    std::string product_id;  // Set only for WooCommerce.
  };

  // Records this version of a product. Returns null if a later version was already seen.
  Seen* RecordVersion(const std::string& number, std::optional<absl::Time> updated);
  std::vector<ProductUpdate> TakeVariation(WooCommerceProduct product, const Catalog& catalog,
                                           const ProductIds& ids) const;

  absl::flat_hash_map<std::string, Seen> seen_;  // By the platform's number.
};

}  // namespace rosenets
