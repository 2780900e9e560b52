// Keeps a store up with its group's log, on a thread of its own.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <optional>
#include <thread>

#include "absl/status/status.h"

#include "server/group/applier.h"
#include "server/group/log.h"
#include "storage/store/store.h"

namespace rosenets {

// A node that has appended to the log tells the others the new position. That is only a hint: a
// follower that hears nothing asks NATS twice a second.
//
// Thread-safe.
class Follower {
 public:
  using Clock = std::chrono::steady_clock;

  struct Status {
    uint64_t log_position = 0;  // The highest that this node has heard of.
    Clock::duration lag{};      // For how long it has been behind, or unable to tell.
    // Why nothing is being applied, as CheckMembership says it. Passing faults, such as an election
    // in NATS, show only once they have lasted for kLogRetryTimeout.
    absl::Status fault;
    // Whether it has caught up since it started, or found that it cannot. One that has seen how far
    // behind it is does not settle because NATS fails.
    bool settled = false;
    bool failing = false;  // Whether its last attempt failed, be it in passing.
    // Whether the node must not serve at all. After any other fault its store is still the best
    // there is to read from.
    bool fatal = false;
    bool wants_snapshot =
        false;  // With `fatal`: the store IsDisposable, and the log cannot fill it.

    bool healthy() const { return settled && fault.ok(); }
  };

  // `on_applied` is called from the follower's thread.
  Follower(const Log* log, Store* store, OnApplied on_applied);
  ~Follower();

  Status status() const;

  // Unavailable unless the store's histories and catalog reach `position` by `deadline`.
  absl::Status Await(uint64_t position, Clock::time_point deadline) const;

 private:
  void Run();
  absl::Status Step();
  absl::StatusOr<uint64_t> AwaitHint();
  absl::Status ApplyUpTo(uint64_t last);
  void NoteProgress();
  absl::Status ExplainMissing(const absl::Status& missing);
  void NoteFailure(const absl::Status& status);

  const Log* log_;
  Store* store_;

  // The thread's own.
  Applier applier_;
  std::optional<Nats::Subscription> hints_;  // Unset until the log is checked, and after a failure.
  std::optional<LogIdentity> identity_;      // Set once that check has passed.
  std::optional<Clock::time_point> missing_since_;
  std::optional<Clock::time_point> failing_since_;
  Clock::time_point next_redial_;

  mutable std::mutex mutex_;
  mutable std::condition_variable changed_;
  Status status_;
  std::optional<Clock::time_point> behind_since_ = Clock::now();
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace rosenets
