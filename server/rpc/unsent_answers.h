// Limits the memory of large responses that gRPC holds because their clients have not read them
// yet.
#pragma once

#include <chrono>
#include <mutex>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "grpcpp/server_context.h"

namespace rosenets {

// gRPC's own quota does not count these responses. A connection may hold at most as many bytes as
// remain free of kMaxUnsentBytes, so a client that never reads is refused while there is still room
// for others. Thread-safe.
class UnsentAnswers {
 public:
  using Context = grpc::CallbackServerContext;

  // Reserves `bytes` for the call's response. If it returns true, Release() must be called before
  // the context is destroyed.
  [[nodiscard]] bool TryHold(Context* context, size_t bytes);
  void Release(Context* context);

  // Cancels the calls whose answer has waited for kLongestAnswerWait.
  void CancelStalled();

 private:
  using Clock = std::chrono::steady_clock;

  struct Held {
    std::string peer;
    size_t bytes;
    Clock::time_point since;
  };

  // Guards the rest. gRPC may end a call on the thread that cancels it, which Clang cannot check.
  std::recursive_mutex mutex_;
  absl::flat_hash_map<Context*, Held> answers_;
  absl::flat_hash_map<std::string, size_t> bytes_by_peer_;
  size_t bytes_ = 0;
};

}  // namespace rosenets
