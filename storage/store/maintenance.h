// Schedules checkpoints and purges, and runs them on a background thread. A purge rewrites the
// files that still hold erased or expired orders.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <set>
#include <thread>

#include "core/base/mutex.h"
#include "core/graph/customers.h"
#include "storage/disk/purge.h"

namespace rosenets {

// Thread-safe.
class Maintenance {
 public:
  struct Tasks {
    std::function<void(const std::atomic<bool>& stopping)> at_start;
    std::function<void()> every_tick;  // After the two below.
    std::function<void()> checkpoint;
    std::function<bool(const PurgeRequest&)> purge;  // False to be asked again.
    std::function<uint64_t()> graph_cells;
  };

  // `work` is what the journal already holds, in edge updates.
  Maintenance(Tasks tasks, uint64_t work, bool purge_everyone);

  void Start();
  // Waits for the task under way. Required after Start().
  void Stop();

  void NoteCommit(uint64_t work, const std::set<CustomerKey>& purge);
  void NoteCheckpoint();
  bool purge_waiting() const;
  // Waits for a round that begins at once, or as soon as the current one ends.
  void RunRound();

 private:
  using Clock = std::chrono::steady_clock;

  void Run();
  void AddToPurge(const std::set<CustomerKey>& customers) ROSENETS_HOLDS(mutex_);
  bool CheckpointDue() const ROSENETS_HOLDS(mutex_);

  Tasks tasks_;
  mutable Mutex mutex_;
  std::condition_variable wake_;
  uint64_t work_ ABSL_GUARDED_BY(mutex_);
  Clock::time_point last_commit_ ABSL_GUARDED_BY(mutex_) = Clock::now();
  Clock::time_point last_checkpoint_ ABSL_GUARDED_BY(mutex_) = Clock::now();
  PurgeRequest purge_ ABSL_GUARDED_BY(mutex_);
  uint64_t begun_ ABSL_GUARDED_BY(mutex_) = 0;  // These three count rounds.
  uint64_t ended_ ABSL_GUARDED_BY(mutex_) = 0;
  uint64_t awaited_ ABSL_GUARDED_BY(mutex_) = 0;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace rosenets
