// The gRPC transport, which serves the API and the standard health and reflection services.
#pragma once

#include <memory>

#include "absl/status/statusor.h"

#include "server/access/access_control.h"
#include "server/node/node.h"

namespace rosenets {

class GrpcServer {
 public:
  // Listens at once. `node` and `access_control` must outlive it.
  static absl::StatusOr<std::unique_ptr<GrpcServer>> Start(Node* node,
                                                           const AccessControl& access_control);
  ~GrpcServer();  // NOLINT(bugprone-exception-escape)

  // The bound address, with the actual port if port 0 was requested.
  const Address& address() const;

  // Updates the health service from the node's state. Thread-safe, even after Stop().
  void ReportHealth();
  // Cancels stalled calls and updates the health service. Call it a few times a second.
  void Tick();
  // Gives the calls in flight a few seconds, and ends the rest. The node must be stopping.
  void Stop();

 private:
  struct Parts;  // So that this header needs none of gRPC's.

  explicit GrpcServer(Node* node);

  std::unique_ptr<Parts> parts_;
};

}  // namespace rosenets
