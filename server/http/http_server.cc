#include "server/http/http_server.h"

#include <algorithm>
#include <array>
#include <map>

#include "absl/strings/numbers.h"
#include "fmt/format.h"

#include "core/base/status_macros.h"
#include "core/kinds/kinds.h"
#include "proto/translate/lists.h"
#include "server/http/console_api.h"
#include "server/http/console_files.h"
#include "server/http/origin_check.h"
#include "server/http/prometheus_text.h"
#include "server/node/call.h"

namespace rosenets {
namespace {

using Content = absl::StatusOr<std::string>;

struct Route {
  std::string_view path;
  const char* type;
  bool of_console;
  // A route without a role is open to all and runs on the loop, so it must not block. The others
  // run on a worker.
  std::optional<Role> role;
  Content (*content)(const Node&, const HttpRequest&);
};

Content Readiness(const Node& node, const HttpRequest& /*request*/) {
  RETURN_IF_ERROR(node.ready_status());
  return "ok\n";
}

Content ReadinessForWrites(const Node& node, const HttpRequest& /*request*/) {
  RETURN_IF_ERROR(node.write_status());
  // A write would wait for NATS first, but a load balancer has other nodes to send it to.
  if (node.replica != nullptr && node.replica->follower().status().failing)
    return absl::UnavailableError("This node cannot reach its group's log.");
  return "ok\n";
}

Content Comparison(const Node& node, const HttpRequest& request) {
  v1::RecommendRequest question;
  question.set_customer_id(request.parameter("customer"));
  for (const auto& [name, value] : request.parameters) {
    if (name == "history") question.add_history(value);
    if (name == "category") question.add_all_categories(value);
    if (name == "exclude_category") question.add_exclude_categories(value);
    if (name == "only") question.add_only(value);
    if (name == "min_price") question.set_min_price(value);
    if (name == "max_price") question.set_max_price(value);
    if (name == "kind") {
      const std::optional<ListKind> kind = Named(kKindNames, value);
      if (!kind) return absl::InvalidArgumentError("kind is not a kind of list.");
      question.set_kind(ToMessage(*kind));
    }
    if (name == "boost") {
      v1::Boost& boost = *question.add_boosts();
      boost.set_category(value);
      if (double factor = 0; absl::SimpleAtod(request.parameter("factor"), &factor))
        boost.set_factor(factor);
    }
    if (name == "cap") {
      int cap = 0;
      if (!absl::SimpleAtoi(value, &cap))
        return absl::InvalidArgumentError("cap must be a whole number.");
      question.set_max_per_category(cap);
    }
  }
  int k = 0;
  int tau = 0;
  if (!absl::SimpleAtoi(request.parameter("k"), &k) ||
      !absl::SimpleAtoi(request.parameter("tau"), &tau))
    return absl::InvalidArgumentError("k and tau must be whole numbers.");
  question.set_k(k);
  question.set_tau(tau);
  return CompareLists(*node.store, question);
}

constexpr const char* kText = "text/plain; charset=utf-8";
constexpr const char* kJson = "application/json";

constexpr auto kRoutes = std::to_array<Route>({
    {"/healthz", kText, false, {}, [](auto&, auto&) -> Content { return "ok\n"; }},
    {"/readyz", kText, false, {}, Readiness},
    {"/readyz/writes", kText, false, {}, ReadinessForWrites},
    {"/metrics", "text/plain; version=0.0.4; charset=utf-8", false, Role::kMetrics,
     [](auto& node, auto&) -> Content { return PrometheusText(node); }},
    {"/",
     "text/html; charset=utf-8",
     true,
     {},
     [](auto&, auto&) -> Content { return kConsoleHtml; }},
    {"/console.css",
     "text/css; charset=utf-8",
     true,
     {},
     [](auto&, auto&) -> Content { return kConsoleCss; }},
    {"/console.js",
     "text/javascript; charset=utf-8",
     true,
     {},
     [](auto&, auto&) -> Content { return kConsoleJs; }},
    {"/demo.svg", "image/svg+xml", true, {}, [](auto&, auto&) -> Content { return kDemoSvg; }},
    {"/api/status", kJson, true, Role::kRead,
     [](auto& node, auto&) -> Content { return ConsoleStatus(node); }},
    {"/api/products", kJson, true, Role::kRead,
     [](auto& node, auto& request) -> Content {
       return SearchProducts(*node.store, request.parameter("q"));
     }},
    {"/api/customers", kJson, true, Role::kAdmin,
     [](auto& node, auto&) { return SampleCustomers(*node.store); }},
    {"/api/compare", kJson, true, Role::kRead, Comparison},
});

bool IsHttpMethod(std::string_view method) {
  constexpr auto kMethods = std::to_array<std::string_view>(
      {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "TRACE", "CONNECT"});
  return std::ranges::count(kMethods, method) > 0;
}

HttpResponse ErrorResponse(const absl::Status& status) {
  const std::map<absl::StatusCode, int> codes = {{absl::StatusCode::kInvalidArgument, 400},
                                                 {absl::StatusCode::kUnauthenticated, 401},
                                                 {absl::StatusCode::kPermissionDenied, 403},
                                                 {absl::StatusCode::kUnavailable, 503}};
  HttpResponse response = HttpResponse::Text(
      codes.contains(status.code()) ? codes.at(status.code()) : 500, std::string(status.message()));
  if (response.status == 401) response.headers.emplace_back("WWW-Authenticate", "Bearer");
  return response;
}

// Probes and scrapers send requests rarely, so keeping their connections open would only leave them
// idle.
void RespondAndClose(HttpExchange& exchange, HttpResponse response) {
  response.close = true;
  exchange.Respond(std::move(response));
}

}  // namespace

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(Node* node,
                                                              const AccessControl& access_control,
                                                              const AccessOptions& access) {
  std::unique_ptr<HttpServer> http(new HttpServer(node, access.http_host));
  if (access.http_api) http->api_.emplace(node, access.http_host);
  if (access_control.shopify())
    http->shopify_.emplace(node, kShopifyWebhooks, &*access_control.shopify(),
                           access.shopify_headless);
  if (access_control.woocommerce())
    http->woocommerce_.emplace(node, kWooCommerceWebhooks, &*access_control.woocommerce());
  ASSIGN_OR_RETURN(std::unique_ptr<Listener> listener,
                   Listener::Bind("--http-listen", *access_control.http_address()));
  http->url_ = fmt::format("http://{}/", listener->address().ToString());
  HttpLoop::Options options = {
      .max_connections = access_control.descriptors().http,
      .headers = {{"Content-Security-Policy",  // The console shows pictures from the shop's hosts.
                   "default-src 'self'; img-src data: http: https:; base-uri 'none'; "
                   "frame-ancestors 'none'"},
                  {"Referrer-Policy", "no-referrer"},
                  {"X-Content-Type-Options", "nosniff"},
                  {"Cache-Control", "no-store"}},
      .handler = std::bind_front(&HttpServer::Serve, http.get())};
  http->loop_ = std::make_unique<HttpLoop>(std::move(listener), std::move(options));
  return http;
}

void HttpServer::Serve(const std::shared_ptr<HttpExchange>& exchange) {
  const HttpRequest& request = exchange->request();
  const auto pass_to = [&](auto& endpoint, const std::string& flag) {
    if (endpoint) return endpoint->Serve(exchange);
    if (request.method != "POST") return ServeRoute(exchange);
    RespondAndClose(*exchange,
                    HttpResponse::Text(
                        405, fmt::format("This is turned off. Start the server with {}.", flag)));
  };
  if (ConnectApi::Owns(request.path)) return pass_to(api_, "--http-api");
  if (request.path == kShopifyWebhooks.path()) return pass_to(shopify_, kShopifyWebhooks.flag());
  if (request.path == kWooCommerceWebhooks.path())
    return pass_to(woocommerce_, kWooCommerceWebhooks.flag());
  ServeRoute(exchange);
}

void HttpServer::ServeRoute(const std::shared_ptr<HttpExchange>& exchange) {
  const HttpRequest& request = exchange->request();
  if (request.method != "GET" && request.method != "HEAD")
    return RespondAndClose(*exchange, {.status = IsHttpMethod(request.method) ? 405 : 400});
  const auto* route = std::ranges::find(kRoutes, request.path, &Route::path);
  if (route == kRoutes.end()) return RespondAndClose(*exchange, {.status = 404});

  absl::Status admitted =
      route->of_console ? CheckHost(request, host_name_, "The console") : absl::OkStatus();
  if (admitted.ok() && route->role)
    admitted = node_.tokens.Check(request.header("Authorization"), *route->role);
  if (admitted.ok() && route->role && route->of_console) admitted = node_.read_status();
  if (!admitted.ok()) return RespondAndClose(*exchange, ErrorResponse(admitted));

  const auto answer = [this, route, exchange] {
    if (exchange->abandoned()) return;
    Content body = route->content(node_, exchange->request());
    RespondAndClose(*exchange,
                    body.ok() ? HttpResponse{200, {{"Content-Type", route->type}}, *std::move(body)}
                              : ErrorResponse(body.status()));
  };
  if (!route->role) return answer();
  if (!(route->of_console ? console_ : metrics_).TryRun(answer))
    RespondAndClose(*exchange, ErrorResponse(Busy("waiting calls of this kind")));
}

}  // namespace rosenets
