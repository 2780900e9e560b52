// Reads the orders and products of WooCommerce's REST API, which its webhooks also send. The
// results use the same ids as WooCommerce's CSV exports.
#pragma once

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "nlohmann/json_fwd.hpp"

#include "core/shop/catalog.h"
#include "platforms/platform_order.h"

namespace rosenets {

// A product or a variation. A variation is delivered separately from its parent, and names the
// parent only by WooCommerce's internal id.
struct WooCommerceProduct {
  std::string number;
  std::optional<absl::Time> updated;
  std::string parent_number;  // Empty unless it is a variation.
  ProductUpdate update;       // Its categories are bare names, where the export has paths.
};

bool IsWooCommerceOrder(const nlohmann::json& object);

// The order id is `number`, and the customer id is the billing email. A product id is the first of
// the line's `sku`, `variation_id`, `product_id` and `name` that is set. A refund lists no lines,
// so a partly refunded order counts in full. An InvalidArgument error names the offending JSON
// member.
absl::StatusOr<PlatformOrder> ReadWooCommerceOrder(const nlohmann::json& object);

// The update in the result has passed CheckProductUpdate. An InvalidArgument error names the
// offending JSON member.
absl::StatusOr<WooCommerceProduct> ReadWooCommerceProduct(const nlohmann::json& object);

}  // namespace rosenets
