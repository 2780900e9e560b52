// The server's life: listen, load, serve, stop.
#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"

#include "server/config.h"

namespace rosenets {

// For one thread.
class Server {
 public:
  // Checks the settings, claims the folder and listens. Health then says that it is loading.
  static absl::StatusOr<std::unique_ptr<Server>> Start(const Config& config);

  // Opens the store and begins to serve.
  absl::Status Load();

  // Takes up replaced secrets and does what else is due. Call it a few times a second.
  void Tick();

  // Turns not ready, finishes the calls in flight and checkpoints.
  ~Server();

 private:
  struct Parts;

  Server();

  absl::Status LoadSecrets();
  absl::Status ClaimFolder();
  absl::Status StartGrpc();
  void ReportHealth();

  std::unique_ptr<Parts> parts_;
};

}  // namespace rosenets
