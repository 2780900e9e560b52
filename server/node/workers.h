// A thread pool with a bounded queue, for work that would block gRPC's few threads or the HTTP
// loop.
#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <thread>
#include <utility>
#include <vector>

#include "core/base/mutex.h"

namespace rosenets {

// Thread-safe.
class Workers {
 public:
  Workers(const char* name, size_t threads);
  // Finishes the queued tasks.
  ~Workers();

  // Queues the task. `bytes` is the memory that it holds while it waits. Returns false if the queue
  // is at kMaxQueuedTasks or kMaxQueuedTaskBytes.
  [[nodiscard]] bool TryRun(std::function<void()> task, size_t bytes = 0);

 private:
  void Work();

  Mutex mutex_;
  std::condition_variable wake_;
  std::deque<std::pair<std::function<void()>, size_t>> tasks_ ABSL_GUARDED_BY(mutex_);
  size_t queued_bytes_ ABSL_GUARDED_BY(mutex_) = 0;
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
  std::vector<std::thread> threads_;
};

}  // namespace rosenets
