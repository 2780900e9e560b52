#include "server/server.h"

#include "spdlog/spdlog.h"

#include "core/base/status_macros.h"

namespace rosenets {

absl::StatusOr<std::unique_ptr<Server>> Server::Start(const Config& config) {
  std::unique_ptr<Server> server(new Server);
  ASSIGN_OR_RETURN(server->access_control_, AccessControl::Open(config.access));
  if (!config.access.allow_unauthenticated) RETURN_IF_ERROR(CheckCredentials(config.node.nats));
  const AccessControl& access_control = *server->access_control_;
  server->node_ = std::make_unique<Node>(access_control.tokens());
  Node* node = server->node_.get();
  ASSIGN_OR_RETURN(server->lifecycle_, Lifecycle::Claim(node, config.node));
  ASSIGN_OR_RETURN(server->grpc_, GrpcServer::Start(node, access_control));
  if (access_control.http_address()) {
    ASSIGN_OR_RETURN(server->http_, HttpServer::Start(node, access_control, config.access));
    spdlog::info("Serving the console on {}", server->http_->url());
  }
  return server;
}

absl::Status Server::Load(InterruptibleSleep sleep_for) {
  RETURN_IF_ERROR(lifecycle_->Load(sleep_for, [this] { grpc_->ReportHealth(); }));
  grpc_->ReportHealth();
  spdlog::info("Serving gRPC on {}", grpc_->address().ToString());
  return absl::OkStatus();
}

absl::Status Server::Tick() {
  access_control_->Refresh();
  grpc_->Tick();
  return lifecycle_->Tick();
}

Server::~Server() {
  if (lifecycle_ != nullptr) lifecycle_->BeginStop();
  if (grpc_ != nullptr) grpc_->Stop();
  http_.reset();
  lifecycle_.reset();  // The store may report to grpc_ until here.
}

}  // namespace rosenets
