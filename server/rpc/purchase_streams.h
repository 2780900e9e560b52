// Serves the StreamPurchases call.
#pragma once

#include <atomic>
#include <memory>

#include "absl/container/flat_hash_set.h"
#include "grpcpp/support/byte_buffer.h"
#include "grpcpp/support/server_callback.h"

#include "core/base/mutex.h"
#include "server/node/call.h"

namespace rosenets {

// A stream reads ahead of its responses, so that its batches share syncs. It stops reading while
// the pipeline is full or its own unsent responses pile up, and HTTP/2's flow control then slows
// the sender. Thread-safe.
class PurchaseStreams {
 public:
  // The stream carries raw bytes, since gRPC would report a request that it cannot parse as the end
  // of the stream.
  using Reactor = grpc::ServerBidiReactor<grpc::ByteBuffer, grpc::ByteBuffer>;

  // The reactor deletes itself.
  Reactor* Open(const Call& call, std::string_view authorization);

  // Makes every stream answer the requests that it has read, and then end with Unavailable.
  void Drain();

 private:
  class Stream;

  std::atomic<size_t> queued_bytes_ = 0;  // In the pipeline.
  std::atomic<size_t> unsent_bytes_ = 0;  // Of responses.
  Mutex mutex_;
  absl::flat_hash_set<std::shared_ptr<Stream>> open_ ABSL_GUARDED_BY(mutex_);
  size_t admitted_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace rosenets
