// What a webhook's delivery says, by its topic.

#pragma once

#include <string>
#include <string_view>
#include <variant>

#include "absl/status/statusor.h"

#include "platforms/platform_order.h"
#include "platforms/shopify.h"
#include "platforms/woocommerce.h"

namespace rosenets {

struct UnusedEvent {};

struct Redaction {
  std::string email;
};

using ShopEvent =
    std::variant<UnusedEvent, PlatformOrder, ShopifyProduct, WooCommerceProduct, Redaction>;

// A topic that is not used is no error, and its body is not parsed. Nor is a deletion used, since
// it names only the platform's own number. InvalidArgument has a clause that says what is wrong.
absl::StatusOr<ShopEvent> ReadShopifyEvent(std::string_view topic, std::string_view body);
absl::StatusOr<ShopEvent> ReadWooCommerceEvent(std::string_view topic, std::string_view body);

// What WooCommerce sends, unsigned, when a webhook is set up.
bool IsWooCommercePing(std::string_view body);

}  // namespace rosenets
