// Keeps a store up to date with its group's log, on a background thread.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <optional>
#include <thread>

#include "absl/status/status.h"

#include "core/base/mutex.h"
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
    // Why nothing is being applied, with CheckMembership's codes. A transient fault, such as an
    // election in NATS, shows here only once it has lasted for kLogRetryTimeout.
    absl::Status fault;
    // Whether startup is over: the follower has caught up once, or has found that it cannot. A
    // failure of NATS does not settle a follower that knows that it is behind.
    bool settled = false;
    bool failing = false;  // Whether its last attempt failed, even transiently.
    // Whether the node must not serve at all. After any other fault it still serves reads, since
    // its store is the best data that it has.
    bool fatal = false;
    // Set together with `fatal` if the log cannot fill the store, and the store IsDisposable.
    bool wants_snapshot = false;

    bool healthy() const { return settled && fault.ok(); }
  };

  // `on_applied` is called from the follower's thread.
  Follower(const Log* log, Store* store, OnApplied on_applied);
  ~Follower();

  Status status() const;

  // Waits until the store's customer histories and catalog have reached `position`. Returns
  // Unavailable if `deadline` passes first.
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

  // These are used only by the follower's thread.
  Applier applier_;
  std::optional<Nats::Subscription> hints_;  // Unset until the log is checked, and after a failure.
  std::optional<LogIdentity> identity_;      // Set once that check has passed.
  std::optional<Clock::time_point> missing_since_;
  std::optional<Clock::time_point> failing_since_;
  Clock::time_point next_redial_;

  mutable Mutex mutex_;
  mutable std::condition_variable changed_;
  Status status_ ABSL_GUARDED_BY(mutex_);
  std::optional<Clock::time_point> behind_since_ ABSL_GUARDED_BY(mutex_) = Clock::now();
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace rosenets
