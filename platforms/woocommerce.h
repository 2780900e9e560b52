// An order of WooCommerce's REST API, which its webhooks send too.
#pragma once

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "nlohmann/json_fwd.hpp"

#include "core/shop/catalog.h"
#include "platforms/platform_order.h"

namespace rosenets {

// A variation comes apart from its parent, and knows only the parent's number.
struct WooCommerceProduct {
  std::string number;
  std::optional<absl::Time> updated;
  std::string parent_number;  // Empty unless it is a variation.
  ProductUpdate update;       // Its categories are bare names, where the export has paths.
};

bool IsWooCommerceOrder(const nlohmann::json& object);

// The order is `number`, and the customer the billing email. A product is a line's `sku`, or else
// its `variation_id`, its `product_id` or its `name`. A refund lists no lines, so a partly refunded
// order counts whole. InvalidArgument names the member at fault.
absl::StatusOr<PlatformOrder> ReadWooCommerceOrder(const nlohmann::json& object);

// The update in the result has passed CheckProductUpdate. An InvalidArgument error names the
// offending JSON member.
absl::StatusOr<WooCommerceProduct> ReadWooCommerceProduct(const nlohmann::json& object);

}  // namespace rosenets
