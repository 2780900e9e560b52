#include "platforms/events.h"

#include <algorithm>
#include <initializer_list>

#include "absl/strings/ascii.h"

#include "core/base/status_macros.h"
#include "platforms/json_fields.h"
#include "platforms/json_records.h"
#include "platforms/shopify.h"
#include "platforms/woocommerce.h"

namespace rosenets {
namespace {

bool IsAnyTopic(std::string_view topic, std::initializer_list<std::string_view> topics) {
  return std::ranges::count(topics, topic) > 0;
}

template <typename Read>
absl::StatusOr<ShopEvent> ReadEvent(std::string_view body, Read read) {
  ASSIGN_OR_RETURN(const nlohmann::json object, ParseJson(body));
  ASSIGN_OR_RETURN(auto event, read(object));
  return ShopEvent(std::move(event));
}

absl::StatusOr<ShopEvent> ReadRedaction(const nlohmann::json& object) {
  JsonFields fields;
  // The signature does not cover the topic, and other topics' bodies name a customer too.
  fields.Require(object.contains("orders_to_redact") ||
                     (object.contains("shop_domain") && !object.contains("orders_requested") &&
                      !object.contains("data_request")),
                 "orders_to_redact", "is missing");
  std::string email = fields.Text(JsonFields::Member(object, "customer"), "email");
  RETURN_IF_ERROR(fields.error());
  if (email.empty()) return UnusedEvent();  // Their orders were stored as guests'.
  return Redaction{std::move(email)};
}

// WooCommerce fills a delivery from its own REST API, and sends that API's error if it is refused.
template <auto read>
auto ReadUnlessApiError(const nlohmann::json& object) -> decltype(read(object)) {
  if (object.contains("id") || !object.contains("code") || !object.contains("message"))
    return read(object);
  return absl::InvalidArgumentError(
      "it holds an error of WooCommerce's own. Make the webhook anew, as a user who may manage the "
      "shop");
}

}  // namespace

absl::StatusOr<ShopEvent> ReadShopifyEvent(std::string_view topic, std::string_view body) {
  // orders/edited and refunds/create hold only the difference. orders/updated comes with each.
  if (IsAnyTopic(topic, {"orders/create", "orders/updated", "orders/paid", "orders/cancelled",
                         "orders/fulfilled", "orders/partially_fulfilled"}))
    return ReadEvent(body, ReadShopifyOrder);
  if (IsAnyTopic(topic, {"products/create", "products/update"}))
    return ReadEvent(body, ReadShopifyProduct);
  if (topic == "customers/redact") return ReadEvent(body, ReadRedaction);
  return UnusedEvent();
}

absl::StatusOr<ShopEvent> ReadWooCommerceEvent(std::string_view topic, std::string_view body) {
  if (IsAnyTopic(topic, {"order.created", "order.updated", "order.restored"}))
    return ReadEvent(body, ReadUnlessApiError<ReadWooCommerceOrder>);
  if (IsAnyTopic(topic,
                 {"product.created", "product.updated", "product.restored", "product.published"}))
    return ReadEvent(body, ReadUnlessApiError<ReadWooCommerceProduct>);
  return UnusedEvent();
}

bool IsWooCommercePing(std::string_view body) {
  constexpr std::string_view kStart = "webhook_id=";
  return body.starts_with(kStart) &&
         std::ranges::all_of(body.substr(kStart.size()), absl::ascii_isdigit);
}

}  // namespace rosenets
