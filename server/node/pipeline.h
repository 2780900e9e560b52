// The write queue, and the single thread that applies all writes.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <span>
#include <thread>
#include <vector>

#include "absl/status/statusor.h"

#include "core/base/mutex.h"
#include "storage/store/command.h"

namespace rosenets {

struct Write {
  Command command;
  // Called once, from another thread, in the order of submission within its queue. It must not
  // block.
  std::function<void(absl::StatusOr<Receipt>)> done;
  // If set and true when its turn comes, the write is dropped and `done` gets Cancelled.
  std::function<bool()> abandoned;
};

// Applies writes in order, with group commit: the writes that are waiting when the disk becomes
// free share one sync, so each costs less under load. Events wait in a second queue, and other
// writes overtake them.
//
// Thread-safe. Submit() never blocks or refuses: callers keep the queue bounded by asking full().
class Pipeline {
 public:
  // Store::Apply or, in a group, Replica::Apply.
  using Apply = std::function<absl::StatusOr<std::vector<Receipt>>(std::span<Command* const>)>;

  explicit Pipeline(Apply apply);
  // Finishes what was submitted.
  ~Pipeline();

  void Submit(Write write);
  // Like Submit(), but waits for the outcome.
  absl::StatusOr<Receipt> Await(Command command);
  bool full() const;
  // Whether events must be refused. It is true whenever full() is.
  bool full_for_events() const;

 private:
  struct Queued {
    Write write;
    size_t bytes;
  };

  void Run();
  std::vector<Queued> TakeGroup();
  void Commit(std::vector<Queued>& group);

  Apply apply_;
  std::atomic<size_t> queued_bytes_ = 0;
  std::atomic<size_t> event_bytes_ = 0;
  Mutex mutex_;
  std::condition_variable wake_;
  std::deque<Queued> queue_ ABSL_GUARDED_BY(mutex_);
  std::deque<Queued> events_ ABSL_GUARDED_BY(mutex_);
  int overtakes_ ABSL_GUARDED_BY(mutex_) = 0;  // Commits since events last had a turn.
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
  std::thread thread_;
};

}  // namespace rosenets
