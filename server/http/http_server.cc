#include "server/http/http_server.h"

#include <algorithm>
#include <array>
#include <map>

#include "fmt/format.h"

#include "core/base/status_macros.h"
#include "server/http/console_api.h"
#include "server/http/console_files.h"
#include "server/http/json_mapping.h"
#include "server/http/origin_check.h"
#include "server/http/prometheus_text.h"
#include "server/node/call.h"
#include "server/node/requests.h"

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

// For an endpoint whose parameter `request` is one of the API's messages, as JSON.
template <typename Request, Content (*kAnswer)(Store&, const Request&)>
Content WithRequest(const Node& node, const HttpRequest& http) {
  ASSIGN_OR_RETURN(const std::string wire,
                   JsonToWire(http.parameter("request"), *Request::descriptor()));
  Request request;
  RETURN_IF_ERROR(ParseRequest(wire, request).status());
  return kAnswer(*node.store, request);
}

constexpr const char* kText = "text/plain; charset=utf-8";
constexpr const char* kJson = "application/json";

constexpr auto kRoutes = std::to_array<Route>({
    {"/healthz", kText, false, {}, [](auto&, auto&) -> Content { return "ok\n"; }},
    {"/readyz", kText, false, {}, Readiness},
    {"/readyz/writes", kText, false, {}, ReadinessForWrites},
    {"/metrics", "text/plain; version=0.0.4; charset=utf-8", false, Role::kMetrics,
     [](auto& node, auto&) -> Content { return PrometheusText(node); }},
    {"/api/status", kJson, true, Role::kRead,
     [](auto& node, auto&) -> Content { return ConsoleStatus(node); }},
    {"/api/attention", kJson, true, Role::kRead,
     [](auto& node, auto&) -> Content { return WhatNeedsAttention(*node.store); }},
    {"/api/search", kJson, true, Role::kRead,
     [](auto& node, auto& request) -> Content {
       return Search(*node.store, request.parameter("q"));
     }},
    {"/api/customers", kJson, true, Role::kAdmin,
     [](auto& node, auto&) { return SampleCustomers(*node.store); }},
    {"/api/compare", kJson, true, Role::kRead, WithRequest<v1::RecommendRequest, CompareLists>},
    {"/api/page", kJson, true, Role::kRead, WithRequest<v1::BatchRecommendRequest, ListsOfPage>},
    {"/api/explain", kJson, true, Role::kRead, WithRequest<v1::ExplainRequest, ExplainProduct>},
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
  const auto* file = std::ranges::find(
      kConsoleFiles, request.path == "/" ? "/console.html" : request.path, &ConsoleFile::path);
  if (file != kConsoleFiles.end()) {
    const absl::Status admitted = CheckHost(request, host_name_, "The console");
    return RespondAndClose(
        *exchange, admitted.ok() ? HttpResponse{200, {{"Content-Type", file->type}}, file->content}
                                 : ErrorResponse(admitted));
  }
  const auto* route = std::ranges::find(kRoutes, request.path, &Route::path);
  if (route == kRoutes.end()) return RespondAndClose(*exchange, {.status = 404});

  absl::Status admitted =
      route->of_console ? CheckHost(request, host_name_, "The console") : absl::OkStatus();
  if (admitted.ok() && route->role)
    admitted = node_.tokens.Check(request.header("Authorization"), *route->role);
  if (admitted.ok() && route->of_console) admitted = node_.read_status();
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
