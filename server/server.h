// The server's life: listen, load, serve, stop.
#pragma once

#include <memory>

#include "absl/status/statusor.h"

#include "server/config.h"
#include "server/http/http_server.h"
#include "server/rpc/grpc_server.h"

namespace rosenets {

// For one thread.
class Server {
 public:
  // Checks the settings, claims the folder and listens. Health then says that it is loading.
  static absl::StatusOr<std::unique_ptr<Server>> Start(const Config& config);

  // Opens the store, catches up with its group and begins to serve. Cancelled if `sleep_for` says
  // to stop.
  absl::Status Load(InterruptibleSleep sleep_for);

  // Takes up replaced secrets and does what else is due. Call it a few times a second.
  // After an error the server must stop.
  absl::Status Tick();

  // Turns not ready, finishes the calls in flight and checkpoints.
  ~Server();

 private:
  Server() = default;

  std::unique_ptr<AccessControl> access_control_;
  std::unique_ptr<Node> node_;
  std::unique_ptr<Lifecycle> lifecycle_;
  std::unique_ptr<GrpcServer> grpc_;
  std::unique_ptr<HttpServer> http_;  // May be null.
};

}  // namespace rosenets
