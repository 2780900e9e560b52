// An order of Shopify's REST Admin API, which its webhooks send too.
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

// The order is `name`, the customer `email`, and a product a line's `sku` or else its `name`. Units
// that were refunded or removed are taken off. InvalidArgument names the member at fault.
absl::StatusOr<PlatformOrder> ReadShopifyOrder(const nlohmann::json& object);

// Every update in the result has passed CheckProductUpdate. An InvalidArgument error names the
// offending JSON member.
absl::StatusOr<ShopifyProduct> ReadShopifyProduct(const nlohmann::json& object);

}  // namespace rosenets
