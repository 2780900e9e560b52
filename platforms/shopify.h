// Reads the orders and products of Shopify's REST Admin API, which its webhooks also send. The
// results use the same ids as Shopify's CSV exports.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "nlohmann/json_fwd.hpp"

#include "core/shop/catalog.h"
#include "platforms/platform_order.h"

namespace rosenets {

struct ShopifyProduct {
  std::string number;  // Shopify's own id.
  std::optional<absl::Time> updated;
  std::string handle;  // The parent of its variants.
  std::vector<ProductUpdate> variants;
  bool has_all_variants = true;  // A webhook describes only the first hundred.
};

bool IsShopifyOrder(const nlohmann::json& object);

// The order id is `name`, the customer id is `email`, and a product id is the line's `sku` or else
// its `name`. Refunded and removed units are subtracted. An InvalidArgument error names the
// offending JSON member.
absl::StatusOr<PlatformOrder> ReadShopifyOrder(const nlohmann::json& object);

// Every update in the result has passed CheckProductUpdate. An InvalidArgument error names the
// offending JSON member.
absl::StatusOr<ShopifyProduct> ReadShopifyProduct(const nlohmann::json& object);

}  // namespace rosenets
