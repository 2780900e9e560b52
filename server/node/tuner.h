// Fits a scorer for a running store, when an operator asks or when the shop has changed enough.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <thread>

#include "absl/status/statusor.h"

#include "core/base/mutex.h"
#include "server/node/tuning_attempts.h"
#include "storage/store/store.h"

namespace rosenets {

// Runs one tuning at a time on a background thread. It reads a snapshot, so reads and writes
// continue, and stores its result through the write pipeline like any command. A tuning is skipped
// if memory is short, and postponed if the process died during the last one. In a group, a node
// tunes only while it holds a lease in the log.
//
// Thread-safe.
class Tuner {
 public:
  struct Options {
    bool automatic = true;

    // Returns OK, or the reason why a tuning could not be stored now.
    std::function<absl::Status()> check;
    // Applies the command and waits for its receipt.
    std::function<absl::StatusOr<Receipt>(Command)> apply;
    // Like `apply`, for a lease. It is called only in a group.
    std::function<absl::Status(const LeaseTuning&)> lease;
  };

  // One tuning that was asked for.
  struct Job {
    std::atomic<double> progress = 0;
    std::optional<absl::Status> outcome;  // Read it through Await().
  };

  Tuner(Store* store, Options options);
  // Abandons the tuning under way.
  ~Tuner();

  // Requests a tuning that covers at least the orders stored so far. It cancels an automatic tuning
  // that is running.
  std::shared_ptr<const Job> Ask();
  // Returns the job's outcome, or nullopt if it has not ended within `timeout`. After OK, the store
  // answers with the tuning's result.
  std::optional<absl::Status> Await(const Job& job, std::chrono::milliseconds timeout);
  // Makes every current and future job end with Unavailable.
  void Stop();

  // Returns why a tuning that is due does not run, and what will unblock it. Empty if nothing
  // blocks one.
  std::string blocked_reason() const;
  bool running() const { return running_; }

  // Whether a store in this state should tune automatically. `clock` is the shop's current day,
  // from Sales::clock().
  static bool IsDue(const Stats& stats, Day clock);

 private:
  using Clock = std::chrono::steady_clock;

  void Run();
  bool ShouldTuneNow();
  absl::Status RunOnce(Job& job, bool asked);
  absl::Status CheckMemory() const;
  absl::Status TakeLease(bool wait);
  absl::StatusOr<Tuning> Fit(Job& job, bool asked, uint64_t replaces);
  absl::Status Adopt(const Tuning& tuning, bool asked, uint64_t replaces);
  std::string FindBlockedReason(const Stats& stats) const;
  void SetBlockedReason(const std::string& blocked_reason);
  void LogScorerChanges();

  Store* store_;
  Options options_;

  // These are used only by the tuner's thread.
  uint64_t last_commit_ = 0;
  Clock::time_point quiet_since_ = Clock::now();
  std::optional<Clock::time_point> due_since_;
  Clock::time_point not_before_;
  std::string failure_;  // Why the last tuning failed, if it did.
  TuningAttempts attempts_;
  uint64_t node_;  // Names this node in a lease.
  Clock::time_point leased_at_;
  bool scorer_paused_ = false;
  std::string pages_left_;

  mutable Mutex mutex_;
  std::string blocked_reason_ ABSL_GUARDED_BY(mutex_);
  std::condition_variable changed_;
  std::shared_ptr<Job> next_ ABSL_GUARDED_BY(mutex_);  // All who ask before it begins share it.
  std::atomic<bool> asked_ = false;
  std::atomic<bool> running_ = false;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace rosenets
