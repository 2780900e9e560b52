// The whole server, which joins access control, the node and the gRPC and HTTP ports.
#pragma once

#include <memory>

#include "absl/status/statusor.h"

#include "server/config.h"
#include "server/http/http_server.h"
#include "server/rpc/grpc_server.h"

namespace rosenets {

// Not thread-safe.
class Server {
 public:
  // Checks the settings, locks the folder and listens. Health checks then report that it is
  // loading.
  static absl::StatusOr<std::unique_ptr<Server>> Start(const Config& config);

  // Opens the store, catches up with its group and starts serving. Returns Cancelled if `sleep_for`
  // returns false.
  absl::Status Load(InterruptibleSleep sleep_for);

  // Reloads changed secrets and runs other periodic work. Call it a few times a second. After an
  // error the server must stop.
  absl::Status Tick();

  // Whether the server must be started again, to put a snapshot in the place of its store.
  bool wants_restart() const { return lifecycle_->wants_restart(); }

  // Reports not ready, finishes the calls in flight and writes a checkpoint.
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
