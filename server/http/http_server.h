// The HTTP port's routes: health, metrics, the console, the Connect API and the webhooks.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"

#include "server/access/access_control.h"
#include "server/http/connect.h"
#include "server/http/loop.h"
#include "server/http/webhooks.h"
#include "server/node/node.h"
#include "server/node/workers.h"

namespace rosenets {

// Health and the console's own files are open to all; metrics and the console's data need the same
// tokens as gRPC. Only the API and the webhooks change the store, and each must be turned on.
class HttpServer {
 public:
  // `access_control` was opened with `access`, and must have an HTTP address.
  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(Node* node,
                                                           const AccessControl& access_control,
                                                           const AccessOptions& access);

  const std::string& url() const { return url_; }

 private:
  HttpServer(Node* node, std::string host_name) : node_(*node), host_name_(std::move(host_name)) {}

  void Serve(const std::shared_ptr<HttpExchange>& exchange);
  void ServeRoute(const std::shared_ptr<HttpExchange>& exchange);

  Node& node_;
  std::string host_name_;
  std::string url_;
  Workers metrics_{"metrics", 1};  // Separate, so that a busy console cannot delay a scrape.
  Workers console_{"console", 2};
  std::optional<ConnectApi> api_;
  std::optional<Webhooks> shopify_;
  std::optional<Webhooks> woocommerce_;
  std::unique_ptr<HttpLoop> loop_;  // Destroyed first, so the workers skip what is queued.
};

}  // namespace rosenets
