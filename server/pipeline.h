// The one writer.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "absl/status/statusor.h"

#include "storage/command.h"
#include "storage/store.h"

namespace rosenets {

struct Write {
  Command command;
  // Called once, from another thread, in the order of submission. It must not block.
  std::function<void(absl::StatusOr<Receipt>)> done;
  // If set and true when its turn comes, the write is dropped and `done` gets Cancelled.
  std::function<bool()> abandoned;
};

// About how much memory a command takes.
size_t SizeOf(const Command& command);

// Applies writes in order. All that are waiting when the disk comes free share one sync, so the
// busier it is, the less each costs.
//
// Thread-safe. Submit() never blocks or refuses: callers keep the queue bounded by asking full().
class Pipeline {
 public:
  explicit Pipeline(Store* store);
  // Finishes what was submitted.
  ~Pipeline();

  void Submit(Write write);
  bool full() const;

 private:
  struct Queued {
    Write write;
    size_t bytes;
  };

  void Run();
  std::vector<Queued> TakeGroup();
  void Commit(std::vector<Queued>& group);

  Store* store_;
  std::atomic<size_t> queued_bytes_ = 0;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<Queued> queue_;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace rosenets
