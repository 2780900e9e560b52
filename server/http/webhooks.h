// Receives Shopify's and WooCommerce's webhooks in their own formats.

#pragma once

#include <array>
#include <chrono>
#include <memory>
#include <string_view>

#include "core/base/mutex.h"
#include "core/platforms/events.h"
#include "server/access/signing_secrets.h"
#include "server/http/exchange.h"
#include "server/http/shop_events.h"
#include "server/http/signed_body_reader.h"
#include "server/node/node.h"

namespace rosenets {

struct WebhookPlatform {
  std::string path() const { return "/webhooks/" + std::string(name); }
  std::string flag() const { return "--" + std::string(name) + "-secret-file"; }

  std::string_view name;
  std::string_view signature_header;
  std::string_view topic_header;
  std::string_view shop_header;
  absl::StatusOr<ShopEvent> (*read)(const Delivery& delivery);
  std::string_view test_header;                      // Marks test deliveries, if it has any.
  bool (*is_ping)(std::string_view body) = nullptr;  // Null unless it sends unsigned pings.
};

inline constexpr WebhookPlatform kShopifyWebhooks = {.name = "shopify",
                                                     .signature_header = "X-Shopify-Hmac-Sha256",
                                                     .topic_header = "X-Shopify-Topic",
                                                     .shop_header = "X-Shopify-Shop-Domain",
                                                     .read = ReadShopifyEvent,
                                                     .test_header = "X-Shopify-Test"};
inline constexpr WebhookPlatform kWooCommerceWebhooks = {
    .name = "woocommerce",
    .signature_header = "X-WC-Webhook-Signature",
    .topic_header = "X-WC-Webhook-Topic",
    .shop_header = "X-WC-Webhook-Source",
    .read = ReadWooCommerceEvent,
    .is_ping = IsWooCommercePing};

// Serves one platform's webhook path. A delivery is authenticated by its signature instead of a
// token, before its body is parsed. Status 200 means that the change is on disk, or that there was
// nothing to store.
class Webhooks {
 public:
  Webhooks(Node* node, const WebhookPlatform& platform, const SigningSecrets* secrets,
           bool headless = false);

  // An HttpHandler.
  void Serve(const std::shared_ptr<HttpExchange>& exchange);

 private:
  using Clock = std::chrono::steady_clock;

  void ServeUnsigned(const std::shared_ptr<HttpExchange>& exchange);
  // Parses a delivery whose signature is right, and then behaves like ShopEvents::Apply.
  absl::StatusOr<bool> Take(const HttpRequest& request, const std::string& body);
  void Conclude(HttpExchange& exchange, const absl::StatusOr<bool>& stored);
  void Refuse(HttpExchange& exchange, Metrics::Delivery outcome, int status,
              const std::string& why);

  WebhookPlatform platform_;
  const SigningSecrets* secrets_;
  bool headless_;
  Metrics::Deliveries& counts_;
  std::atomic<int64_t>& last_taken_;
  ShopEvents events_;
  Mutex log_mutex_;
  std::array<Clock::time_point, Metrics::kDeliveryNames.size()> quiet_until_
      ABSL_GUARDED_BY(log_mutex_){};
  Workers workers_{"webhooks", 8};  // They wait for the disk, and share its syncs.
  // It hands bodies to the workers, so it must be destroyed first.
  SignedBodyReader bodies_{secrets_, platform_.signature_header, platform_.flag()};
};

}  // namespace rosenets
