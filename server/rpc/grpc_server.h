// The gRPC entrance: the API, standard health and reflection.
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

  // With the port that was really taken.
  const Address& address() const;

  // Has the health service say what the node does. Thread-safe, also after Stop().
  void ReportHealth();
  // Call it a few times a second.
  void Tick();
  // Gives the calls in flight a few seconds, and ends the rest. The node must be stopping.
  void Stop();

 private:
  struct Parts;  // So that this header needs none of gRPC's.

  explicit GrpcServer(Node* node);

  std::unique_ptr<Parts> parts_;
};

}  // namespace rosenets
