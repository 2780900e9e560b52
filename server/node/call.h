// The parts of serving a call that all transports (gRPC and HTTP) share: authorization, metrics,
// and finishing a unary call.
#pragma once

#include <array>
#include <chrono>
#include <functional>
#include <string_view>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "google/protobuf/arena.h"
#include "google/protobuf/message.h"

#include "server/node/node.h"
#include "server/node/requests.h"
#include "server/node/rpcs.h"

namespace rosenets {

// One call of any kind, unary or streaming. It is cheap to copy.
class Call {
 public:
  Call(Node* node, Rpc rpc) : node_(node), rpc_(rpc) {}

  // Checks that the caller may make this call and that the server is serving. `authorization` is
  // the value of that header. Conclude() must follow, whatever the result.
  absl::Status Admit(std::string_view authorization) const;

  // Records the call's status and latency in the metrics.
  void Conclude(const absl::Status& status) const;

  Node& node() const { return *node_; }
  Rpc rpc() const { return rpc_; }

 private:
  Node* node_;
  Rpc rpc_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

// Returns the error for a server that is at its limit of `what`. It is Unavailable, which clients
// retry.
absl::Status Busy(const char* what);

// A call with one request and one response. A transport derives from this, calls Admit() once it
// has the headers, and then passes the request's bytes to Handle() (handlers.h). It then gets
// exactly one Respond(), on any thread. The transport needs no checks of its own.
class UnaryCall {
 public:
  UnaryCall(Node* node, Rpc rpc) : call_(node, rpc), arena_(block_.data(), block_.size()) {}
  virtual ~UnaryCall() = default;

  // Returns false if the call was refused, in which case it has already been finished.
  [[nodiscard]] bool Admit(std::string_view authorization);

  // The rest is for handlers.
  Node& node() const { return call_.node(); }
  Rpc rpc() const { return call_.rpc(); }
  // Whether the caller has given up. Thread-safe.
  virtual bool Abandoned() const = 0;

  // These messages live as long as the call.
  template <typename Request>
  Request& NewRequest() {
    return *Request::default_instance().New(&arena_);
  }
  template <typename Response>
  Response& NewResponse() {
    Response* response = Response::default_instance().New(&arena_);
    response_ = response;
    return *response;
  }

  // Fills a NewRequest(), as ParseRequest() does.
  absl::Status Parse(std::string_view bytes, google::protobuf::Message& request);

  // A handler ends by calling exactly one of the next four methods, and must not touch the call
  // afterwards.
  void Finish(const absl::Status& status);
  // Runs `work` on `workers`, unless the caller has given up by then.
  void FinishOn(Workers& workers, std::function<absl::Status()> work);
  // Submits the command to the write pipeline, and passes its receipt to `respond` once it is
  // applied.
  void Apply(absl::StatusOr<Command> command, std::function<void(const Receipt&)> respond);
  // Like Apply(), but a rejection in the receipt fails the call with InvalidArgument.
  void ApplyWhole(absl::StatusOr<Command> command, std::function<void(const Receipt&)> respond);

 private:
  // Called, on the thread that called Handle(), before the call is handed to another thread.
  virtual void WillFinishLater() {}
  // Returns whether the transport can hold an answer of this size until it is sent. Respond()
  // follows.
  virtual bool Reserve(size_t bytes) = 0;
  // `response` is null unless the status is OK; its size is cached. It may destroy this object.
  virtual void Respond(const absl::Status& status, const google::protobuf::Message* response) = 0;

  Call call_;
  // An ordinary answer is about a hundred small objects; an arena makes them one allocation.
  alignas(8) std::array<char, 6'144> block_;
  google::protobuf::Arena arena_;
  size_t request_bytes_ = 0;
  TruncatedOrders truncated_;
  bool whole_ = false;
  const google::protobuf::Message* response_ = nullptr;
};

}  // namespace rosenets
