// Holds a client's gRPC channels, and retries calls across its servers.
#pragma once

#include <atomic>
#include <memory>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "grpcpp/channel.h"
#include "grpcpp/client_context.h"

#include "client/client.h"

namespace rosenets {

// Thread-safe.
class Connection {
 public:
  using Channel = std::shared_ptr<grpc::Channel>;

  explicit Connection(ClientOptions options);

  const ClientOptions& options() const { return options_; }
  // Returns the channel to the server that last answered.
  const Channel& channel() const { return channels_[current_ % channels_.size()]; }

  // Adds the token and the deadline.
  void Prepare(grpc::ClientContext& context, absl::Duration timeout) const;

  // Runs `attempt` on one server after another, with a longer pause after each round, until its
  // result is not a transient error or the retry timeout `patience` has passed.
  absl::Status Retry(absl::Duration patience,
                     absl::FunctionRef<grpc::Status(const Channel&)> attempt);

 private:
  absl::Status Explain(const grpc::Status& status, const Channel& channel) const;

  ClientOptions options_;
  std::vector<Channel> channels_;
  std::atomic<size_t> current_ = 0;
};

// Returns whether the same call may succeed later or on another server. CANCELLED counts, because a
// stopping server or a proxy cancels calls.
inline bool IsTransient(const grpc::Status& status) {
  return status.error_code() == grpc::UNAVAILABLE ||
         status.error_code() == grpc::DEADLINE_EXCEEDED || status.error_code() == grpc::CANCELLED;
}

}  // namespace rosenets
