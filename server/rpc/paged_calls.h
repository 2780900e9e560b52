// Serves the gRPC calls whose answer is a stream of pages (server/node/pages.h).
#pragma once

#include <chrono>

#include "absl/container/flat_hash_map.h"
#include "grpcpp/server_context.h"
#include "grpcpp/support/byte_buffer.h"
#include "grpcpp/support/server_callback.h"

#include "core/base/mutex.h"
#include "server/node/call.h"

namespace rosenets {

// A page is read only once the one before it has been sent, so a slow client holds no thread and
// little memory. It does hold a database snapshot, so a client that stops reading for
// kLongestPageWait is cancelled. Thread-safe.
class PagedCalls {
 public:
  using Context = grpc::CallbackServerContext;
  using Reactor = grpc::ServerWriteReactor<grpc::ByteBuffer>;

  // The reactor deletes itself.
  Reactor* Open(const Call& call, Context* context, const grpc::ByteBuffer& request);

  void CancelStalled();

 private:
  using Clock = std::chrono::steady_clock;
  class Writer;

  // Restarts the call's stall timer. Returns false for a new call past kMaxPagedCalls.
  bool NoteProgress(Context* context);
  void Forget(Context* context);

  Mutex mutex_;
  absl::flat_hash_map<Context*, Clock::time_point> waiting_since_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace rosenets
