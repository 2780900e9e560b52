#include "core/platforms/events.h"

#include <algorithm>
#include <initializer_list>

#include "absl/strings/ascii.h"

#include "core/base/status_macros.h"
#include "core/platforms/json_fields.h"
#include "core/platforms/json_records.h"
#include "core/platforms/shopify.h"
#include "core/platforms/woocommerce.h"
#include "core/shop/limits.h"
#include "core/shop/order_source.h"

namespace rosenets {
namespace {

bool IsAnyTopic(std::string_view topic, std::initializer_list<std::string_view> topics) {
  return std::ranges::count(topics, topic) > 0;
}

// Parses the body with `read`, and adds what only the topic and the headers say.
template <typename Read>
absl::StatusOr<ShopEvent> ReadEvent(const Delivery& delivery, Read read) {
  ASSIGN_OR_RETURN(const nlohmann::json object, ParseJson(delivery.body));
  ASSIGN_OR_RETURN(ShopEvent event, read(object));
  const bool restored = delivery.topic.ends_with(".restored");
  if (auto* order = std::get_if<PlatformOrder>(&event); order != nullptr && order->order.source) {
    OrderSource& source = *order->order.source;
    source.shop = ShopNameOf(delivery.shop);
    source.restored = restored;
    source.only_if_stored = source.anonymized;
    if (source.deleted_revision > 0) order->order = DeletionOf(source);
  } else if (auto* product = std::get_if<PlatformProduct>(&event)) {
    if (!product->product.only_tracking()) product->product.shop = ShopNameOf(delivery.shop);
    if (restored) product->product.action = ShopProduct::Action::kRestore;
    if (delivery.topic == "products/create") product->product.action = ShopProduct::Action::kCreate;
  } else if (auto* redaction = std::get_if<Redaction>(&event)) {
    for (OrderSource& source : redaction->orders) source.shop = ShopNameOf(delivery.shop);
  }
  return event;
}

// A deletion has no time of its own. It covers the versions up to `until`.
absl::StatusOr<ShopEvent> ReadDeletion(const Delivery& delivery, const char* platform,
                                       absl::Time until) {
  return ReadEvent(delivery, [&](const nlohmann::json& object) -> absl::StatusOr<ShopEvent> {
    JsonFields fields;
    const std::string id = fields.Text(object, "id");
    fields.Require(!id.empty(), "id", "is missing");
    // The signature does not cover the topic, and other topics' bodies have an id too.
    for (const char* key : {"line_items", "variants", "sku"})
      fields.Require(!object.contains(key), key, "is no part of a deletion");
    RETURN_IF_ERROR(fields.error());
    RETURN_IF_ERROR(CheckPlatformId(platform, "", id));
    if (delivery.topic.starts_with("product"))
      return PlatformProduct{DeletedProduct(platform, id, until)};
    return PlatformOrder{.order = DeletedOrder(platform, "", id, until),
                         .state = OrderState::kCancelled};
  });
}

absl::StatusOr<ShopEvent> ReadRedaction(const nlohmann::json& object) {
  JsonFields fields;
  // The signature does not cover the topic, and other topics' bodies name a customer too.
  fields.Require(object.contains("orders_to_redact") ||
                     (object.contains("shop_domain") && !object.contains("orders_requested") &&
                      !object.contains("data_request")),
                 "orders_to_redact", "is missing");
  const nlohmann::json& customer = JsonFields::Member(object, "customer");
  Redaction redaction{{fields.Text(customer, "email"), fields.OptionalText(customer, "id")}};
  std::erase_if(redaction.customer_ids,
                [](const std::string& id) { return id.empty() || id.size() > kMaxIdBytes; });
  for (const nlohmann::json& id : fields.Array(object, "orders_to_redact")) {
    std::string text = id.is_string()           ? id.get<std::string>()
                       : id.is_number_integer() ? id.dump()
                                                : "";
    fields.Require(!text.empty() && text.size() <= kMaxPlatformIdBytes, "orders_to_redact",
                   "must be an array of ids");
    RETURN_IF_ERROR(fields.error());
    RETURN_IF_ERROR(CheckLimit("orders_to_redact", redaction.orders.size() + 1, kMaxBatchedIds,
                               "entries or more"));
    redaction.orders.push_back({.platform = kShopify, .id = std::move(text)});
  }
  RETURN_IF_ERROR(fields.error());
  if (redaction.customer_ids.empty() && redaction.orders.empty()) return UnusedEvent();
  return redaction;
}

// WooCommerce fills a delivery from its own REST API, and sends that API's error if it is refused.
template <typename Read>
absl::StatusOr<ShopEvent> ReadUnlessApiError(const Delivery& delivery, Read read) {
  return ReadEvent(delivery, [&](const nlohmann::json& object) -> absl::StatusOr<ShopEvent> {
    if (object.contains("id") || !object.contains("code") || !object.contains("message"))
      return read(object);
    // The order or product was deleted while the delivery was queued.
    if (JsonFields().Text(object, "code").ends_with("_invalid_id")) return UnusedEvent();
    return absl::InvalidArgumentError(
        "it holds an error of WooCommerce's own. Make the webhook anew, as a user who may manage "
        "the shop");
  });
}

}  // namespace

absl::StatusOr<ShopEvent> ReadShopifyEvent(const Delivery& delivery) {
  const std::string_view topic = delivery.topic;
  // orders/edited and refunds/create hold only the difference. orders/updated comes with each.
  if (IsAnyTopic(topic, {"orders/create", "orders/updated", "orders/paid", "orders/cancelled",
                         "orders/fulfilled", "orders/partially_fulfilled"}))
    return ReadEvent(delivery, [](const auto& object) { return ReadShopifyOrder(object); });
  if (IsAnyTopic(topic, {"products/create", "products/update"})) {
    return ReadEvent(delivery, [&](const nlohmann::json& object) {
      return ReadShopifyProduct(object, delivery.headless);
    });
  }
  if (IsAnyTopic(topic, {"inventory_items/create", "inventory_items/update"}))
    return ReadEvent(delivery, ReadShopifyInventoryItem);
  // Shopify never restores what it has deleted.
  if (IsAnyTopic(topic, {"orders/delete", "products/delete"}))
    return ReadDeletion(delivery, kShopify, absl::InfiniteFuture());
  if (topic == "customers/redact") return ReadEvent(delivery, ReadRedaction);
  return UnusedEvent();
}

absl::StatusOr<ShopEvent> ReadWooCommerceEvent(const Delivery& delivery) {
  const std::string_view topic = delivery.topic;
  if (IsAnyTopic(topic, {"order.created", "order.updated", "order.restored"}))
    return ReadUnlessApiError(delivery,
                              [](const auto& body) { return ReadWooCommerceOrder(body); });
  if (IsAnyTopic(topic,
                 {"product.created", "product.updated", "product.restored", "product.published"}))
    return ReadUnlessApiError(delivery, ReadWooCommerceProduct);
  if (IsAnyTopic(topic, {"order.deleted", "product.deleted"}))
    return ReadDeletion(delivery, kWooCommerce, delivery.now);
  return UnusedEvent();
}

bool IsWooCommercePing(std::string_view body) {
  constexpr std::string_view kStart = "webhook_id=";
  return body.starts_with(kStart) &&
         std::ranges::all_of(body.substr(kStart.size()), absl::ascii_isdigit);
}

}  // namespace rosenets
