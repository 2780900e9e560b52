// Tuning a running store, when an operator asks and when the shop has changed.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "absl/status/statusor.h"

#include "server/node/tuning_attempts.h"
#include "storage/store/store.h"

namespace rosenets {

// One tuning at a time, on a thread of its own, from a snapshot: reads and writes go on. Its result
// takes the write path like any command. A tuning is skipped if the memory is short, and put off if
// the process died during the last one. In a group, a node tunes only while it holds a lease in the
// log.
//
// Thread-safe.
class Tuner {
 public:
  struct Options {
    bool automatic = true;

    // OK, or why a tuning could not be stored now.
    std::function<absl::Status()> check;
    // Has the command applied, and waits for that.
    std::function<absl::StatusOr<Receipt>(Command)> apply;
    // The same for a lease. It is called only in a group.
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

  // A tuning of the orders as they now are, or later. One that the server began by itself gives
  // way.
  std::shared_ptr<const Job> Ask();
  // Nothing if the job is still not over after `timeout`. If OK, the store answers by its result.
  std::optional<absl::Status> Await(const Job& job, std::chrono::milliseconds timeout);
  // Ends every job with Unavailable, now and from now on.
  void Stop();

  // Why a tuning that is due does not run, and what will end that. Empty if nothing holds one up.
  std::string blocked_reason() const;

  // Whether a store in this state should tune by itself. `clock` is the shop's.
  static bool IsDue(const Stats& stats, Day clock);

 private:
  using Clock = std::chrono::steady_clock;

  void Run();
  bool ShouldTuneNow();
  absl::Status RunOnce(Job& job, bool asked);
  absl::Status CheckMemory() const;
  bool NeedsLease() const;
  absl::Status TakeLease(bool wait);
  absl::StatusOr<Tuning> Fit(Job& job, bool asked, uint64_t replaces);
  absl::Status Adopt(const Tuning& tuning, bool asked, uint64_t replaces);
  std::string FindBlockedReason(const Stats& stats) const;
  void SetBlockedReason(const std::string& blocked_reason);
  void LogScorerChanges();

  Store* store_;
  Options options_;

  // The thread's own.
  uint64_t last_commit_ = 0;
  Clock::time_point quiet_since_ = Clock::now();
  std::optional<Clock::time_point> due_since_;
  Clock::time_point not_before_;
  std::string failure_;  // Why the last tuning failed, if it did.
  Clock::duration delay_{};
  TuningAttempts attempts_;
  uint64_t node_;  // Names this node in a lease.
  Clock::time_point leased_at_;
  bool scorer_paused_ = false;
  std::string pages_left_;

  mutable std::mutex mutex_;
  std::string blocked_reason_;
  std::condition_variable changed_;
  std::shared_ptr<Job> next_;  // All who ask before it begins share it.
  std::atomic<bool> asked_ = false;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace rosenets
