#include "server/http/webhooks.h"

#include <utility>

#include "fmt/format.h"
#include "spdlog/spdlog.h"

#include "core/base/status_macros.h"
#include "server/node/call.h"

namespace rosenets {

Webhooks::Webhooks(Node* node, const WebhookPlatform& platform, const SigningSecrets* secrets,
                   bool headless)
    : platform_(platform),
      secrets_(secrets),
      headless_(headless),
      counts_(node->metrics.deliveries[std::string(platform.name)]),
      last_taken_(node->metrics.last_webhook),
      events_(node) {}

void Webhooks::Serve(const std::shared_ptr<HttpExchange>& exchange) {
  if (exchange->request().method != "POST") {
    HttpResponse response = HttpResponse::Text(405, "A webhook is a POST.");
    response.headers.emplace_back("Allow", "POST");
    return exchange->Respond(std::move(response));
  }
  if (exchange->request().header(platform_.signature_header).empty())
    return ServeUnsigned(exchange);
  bodies_.Read(exchange, [this, exchange](absl::StatusOr<std::string> body) {
    if (absl::IsCancelled(body.status())) return;
    if (!body.ok()) return Conclude(*exchange, body.status());
    // It is stored even if the platform has stopped waiting, since WooCommerce will not send it
    // again.
    const size_t bytes = body->size();
    if (!workers_.TryRun(
            [this, exchange, body = *std::move(body)] {
              Conclude(*exchange, Take(exchange->request(), body));
            },
            bytes))
      Conclude(*exchange, Busy("waiting webhooks"));
  });
}

void Webhooks::ServeUnsigned(const std::shared_ptr<HttpExchange>& exchange) {
  constexpr size_t kMostPingBytes = 64;
  exchange->ReadBody(kMostPingBytes, [this, exchange](const absl::StatusOr<std::string>& body) {
    if (body.ok() && platform_.is_ping != nullptr && platform_.is_ping(*body))
      return Conclude(*exchange, false);
    Refuse(*exchange, Metrics::kUnsigned, 401,
           fmt::format("It has no {}.", platform_.signature_header));
  });
}

absl::StatusOr<bool> Webhooks::Take(const HttpRequest& request, const std::string& body) {
  if (request.header(platform_.test_header) == "true") return false;
  const std::string_view topic = request.header(platform_.topic_header);
  if (topic.empty())
    return absl::InvalidArgumentError(fmt::format("It has no {}.", platform_.topic_header));
  absl::StatusOr<ShopEvent> event =
      platform_.read({topic, body, request.header(platform_.shop_header), absl::Now(), headless_});
  if (event.ok()) {
    ASSIGN_OR_RETURN(const bool stored, events_.Apply(*std::move(event)));
    last_taken_ = absl::ToUnixSeconds(absl::Now());
    return stored;
  }
  const std::string cause(event.status().message());
  // Only a known topic can fail to be read, so the message cannot repeat arbitrary text from the
  // sender.
  return absl::InvalidArgumentError(
      fmt::format("Its {} cannot be read: {}{}", topic, cause, cause.ends_with('.') ? "" : "."));
}

void Webhooks::Conclude(HttpExchange& exchange, const absl::StatusOr<bool>& stored) {
  if (stored.ok()) {
    ++counts_[*stored ? Metrics::kStored : Metrics::kIgnored];
    return exchange.Respond(HttpResponse::Text(200, *stored ? "Stored." : "Nothing to store."));
  }
  const std::string why(stored.status().message());
  switch (stored.status().code()) {
    case absl::StatusCode::kUnauthenticated:
      return Refuse(exchange, Metrics::kBadSignature, 401, why);
    case absl::StatusCode::kInvalidArgument:
      return Refuse(exchange, Metrics::kInvalid, 400, why);
    case absl::StatusCode::kResourceExhausted:
      return Refuse(exchange, Metrics::kInvalid, 413, why);
    default:
      return Refuse(exchange, Metrics::kUnavailable, 503, why);
  }
}

// Anyone can cause a refusal, so each kind is logged once a minute at most.
void Webhooks::Refuse(HttpExchange& exchange, Metrics::Delivery outcome, int status,
                      const std::string& why) {
  ++counts_[outcome];
  if (const MutexLock lock(log_mutex_); Clock::now() >= quiet_until_[outcome]) {
    quiet_until_[outcome] = Clock::now() + std::chrono::minutes(1);
    spdlog::warn("Refused a delivery to {}. {}", platform_.path(), why);
  }
  exchange.Respond(HttpResponse::Text(status, "The delivery is refused. " + why));
}

}  // namespace rosenets
