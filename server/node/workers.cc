#include "server/node/workers.h"

#include <utility>

#include "core/base/background.h"
#include "server/node/limits.h"

namespace rosenets {

Workers::Workers(const char* name, size_t threads) {
  while (threads_.size() < threads) {
    threads_.emplace_back([this, name] {
      BecomeBackgroundThread(name);
      Work();
    });
  }
}

Workers::~Workers() {
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

bool Workers::TryRun(std::function<void()> task, size_t bytes) {
  const MutexLock lock(mutex_);
  if (tasks_.size() >= kMaxQueuedTasks || queued_bytes_ >= kMaxQueuedTaskBytes) return false;
  tasks_.emplace_back(std::move(task), bytes);
  queued_bytes_ += bytes;
  wake_.notify_one();
  return true;
}

void Workers::Work() {
  while (true) {
    MutexLock lock(mutex_);
    wake_.wait(lock, [&]() ROSENETS_HOLDS(mutex_) { return stopping_ || !tasks_.empty(); });
    if (tasks_.empty()) return;
    const auto [task, bytes] = std::move(tasks_.front());
    queued_bytes_ -= bytes;
    tasks_.pop_front();
    lock.unlock();
    task();
  }
}

}  // namespace rosenets
