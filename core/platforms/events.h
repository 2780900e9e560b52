// Parses the body of a Shopify or WooCommerce webhook into an event, according to its topic.

#pragma once

#include <string>
#include <string_view>
#include <variant>

#include "absl/status/statusor.h"

#include "core/platforms/platform_order.h"
#include "core/platforms/shopify.h"
#include "core/platforms/woocommerce.h"

namespace rosenets {

struct UnusedEvent {};

// A request to erase a customer's data.
struct Redaction {
  std::vector<std::string> customer_ids;  // Their email and their number, as far as they are given.
  std::vector<OrderSource> orders;        // These may be stored under another email, or none.
};

using ShopEvent = std::variant<UnusedEvent, PlatformOrder, PlatformProduct, Redaction>;

struct Delivery {
  std::string_view topic;
  std::string_view body;
  std::string_view shop;  // The header that names the shop: a domain or a URL. It may be empty.
  absl::Time now;
  bool headless = false;  // See ReadShopifyProduct.
};

// A topic that RoseNets does not use gives UnusedEvent, and its body is not parsed. The message of
// an InvalidArgument error is a clause that says what is wrong with the body.
absl::StatusOr<ShopEvent> ReadShopifyEvent(const Delivery& delivery);
absl::StatusOr<ShopEvent> ReadWooCommerceEvent(const Delivery& delivery);

// Returns whether `body` is the unsigned request that WooCommerce sends when a webhook is created.
bool IsWooCommercePing(std::string_view body);

}  // namespace rosenets
