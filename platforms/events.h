// Parses the body of a Shopify or WooCommerce webhook into an event, according to its topic.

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

// A request to erase the data of the customer with this email.
struct Redaction {
  std::string email;
};

using ShopEvent =
    std::variant<UnusedEvent, PlatformOrder, ShopifyProduct, WooCommerceProduct, Redaction>;

// A topic that RoseNets does not use gives UnusedEvent, and its body is not parsed. Deletions are
// among those, because they name only the platform's internal id. The message of an InvalidArgument
// error is a clause that says what is wrong with the body.
absl::StatusOr<ShopEvent> ReadShopifyEvent(std::string_view topic, std::string_view body);
absl::StatusOr<ShopEvent> ReadWooCommerceEvent(std::string_view topic, std::string_view body);

// Returns whether `body` is the unsigned request that WooCommerce sends when a webhook is created.
bool IsWooCommercePing(std::string_view body);

}  // namespace rosenets
