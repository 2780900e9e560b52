// Reads the orders and products of Shopify's REST Admin API, which its webhooks also send. The
// results use the same ids as Shopify's CSV exports.
#pragma once

#include "absl/status/statusor.h"
#include "nlohmann/json_fwd.hpp"

#include "core/platforms/platform_order.h"
#include "core/platforms/platform_product.h"

namespace rosenets {

bool IsShopifyOrder(const nlohmann::json& object);

// The order id is `name`, the customer id is `email`, and a product id is the line's `sku` or else
// its `name`. Refunded and removed units are subtracted. An InvalidArgument error names the
// offending JSON member.
absl::StatusOr<PlatformOrder> ReadShopifyOrder(const nlohmann::json& object,
                                               const CountsAsPaid& counts_as_paid = {});

// A product that is not on the Online Store channel is hidden, unless the shop is `headless`. An
// InvalidArgument error names the offending JSON member.
absl::StatusOr<PlatformProduct> ReadShopifyProduct(const nlohmann::json& object, bool headless);

// Reads whether the stock of an inventory item is tracked.
absl::StatusOr<PlatformProduct> ReadShopifyInventoryItem(const nlohmann::json& object);

}  // namespace rosenets
