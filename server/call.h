// What happens around every handler: admission, metrics, and the ways to finish later.
#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "grpcpp/server_context.h"
#include "grpcpp/support/server_callback.h"

#include "server/node.h"
#include "server/rpcs.h"

namespace rosenets {

// A small value. It must not be used once its call has finished.
class Call {
 public:
  Call(Node* node, grpc::CallbackServerContext* context, Rpc rpc)
      : node_(node), context_(context), rpc_(rpc) {}

  // Whether the caller may make this call, and the server can take it. Conclude() must follow.
  absl::Status Admit() const;

  // Counts the call, and gives its status as gRPC's.
  grpc::Status Conclude(const absl::Status& status) const;

  Node& node() const { return *node_; }
  grpc::CallbackServerContext& context() const { return *context_; }

 private:
  Node* node_;
  grpc::CallbackServerContext* context_;
  Rpc rpc_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

// Each function admits the call and sees to it that it finishes. Call one of them, once.
class UnaryCall : private Call {
 public:
  UnaryCall(Node* node, grpc::CallbackServerContext* context, Rpc rpc)
      : Call(node, context, rpc), reactor_(context->DefaultReactor()) {}

  // Runs `handle`, which must be quick, on this thread.
  grpc::ServerUnaryReactor* Answer(absl::FunctionRef<absl::Status()> handle) const;
  // Runs `handle` on `workers`, unless the caller has given up by then.
  grpc::ServerUnaryReactor* AnswerOn(Workers& workers, std::function<absl::Status()> handle) const;
  // Has the command applied, then passes its receipt to `respond`.
  grpc::ServerUnaryReactor* Apply(absl::FunctionRef<absl::StatusOr<Command>()> translate,
                                  std::function<void(const Receipt&)> respond) const;

 private:
  grpc::ServerUnaryReactor* Begin(absl::FunctionRef<absl::Status()> start) const;
  void Finish(const absl::Status& status) const { reactor_->Finish(Conclude(status)); }
  bool Abandoned() const;

  grpc::ServerUnaryReactor* reactor_;
};

// Unavailable, which callers retry.
absl::Status Busy(const char* what);

}  // namespace rosenets
