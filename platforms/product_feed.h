// From one platform's deliveries of products to changes of the catalog.

#pragma once

#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"

#include "core/shop/catalog.h"
#include "platforms/shopify.h"
#include "platforms/woocommerce.h"

namespace rosenets {

// A delivery tells too little alone, so this reads it beside the catalog as it stands, and
// remembers what earlier ones said. That memory only helps: without it the last to arrive wins, and
// a new variation waits for its parent's next delivery to join the family.
//
// Not thread-safe. Apply each result before the next call. A delivery that is older than one seen
// before changes nothing.
class ProductFeed {
 public:
  static constexpr size_t kMaxRemembered = 100'000;

  // Also hides the variants that the product no longer has. A draft leaves alone a SKU that is live
  // under another product, as after a product was duplicated.
  std::vector<ProductUpdate> Take(ShopifyProduct product, const Catalog& catalog,
                                  const ProductIds& ids);

  // A parent takes its variations with it when it is hidden or comes back. A category keeps the
  // path, such as "Clothing > Caps", under which the catalog has it.
  std::vector<ProductUpdate> Take(WooCommerceProduct product, const Catalog& catalog,
                                  const ProductIds& ids);

 private:
  struct Seen {
    absl::Time updated = absl::InfinitePast();
    std::string product_id;  // Only of WooCommerce.
  };

  // Null if a later version was seen.
  Seen* RecordVersion(const std::string& number, std::optional<absl::Time> updated);
  std::vector<ProductUpdate> TakeVariation(WooCommerceProduct product, const Catalog& catalog,
                                           const ProductIds& ids) const;

  absl::flat_hash_map<std::string, Seen> seen_;  // By the platform's number.
};

}  // namespace rosenets
