// Makes a store one node of a group: writes go to the log, and the store follows the log.
#pragma once

#include <chrono>
#include <condition_variable>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "core/base/mutex.h"
#include "server/group/entry.h"
#include "server/group/follower.h"
#include "server/group/log.h"
#include "server/group/peers.h"
#include "server/group/snapshots.h"
#include "storage/store/store.h"

namespace rosenets {

// Only the follower changes the store, so every node decides duplicates and conflicts alike.
// Thread-safe. The log and the store must outlive it.
class Replica {
 public:
  Replica(const Log* log, Store* store);

  // Like Store::Apply, but through the log: it returns once the commands are replicated and applied
  // on this node. Returns Unavailable after kLogRetryTimeout; the commands may then still take
  // effect, at most once. Only one thread at a time may call it.
  absl::StatusOr<std::vector<Receipt>> Apply(std::span<Command* const> commands);

  // Returns OK, or the reason why writes are refused. While the log has an older format, only an
  // UpgradeLog is written.
  absl::Status write_status() const;
  const Follower& follower() const { return follower_; }

 private:
  using Clock = Follower::Clock;

  absl::Status log_status() const;
  absl::Status Publish(Entry entry, Clock::time_point deadline);
  void OnApplied(Serial serial, std::vector<Receipt> receipts);

  const Log* log_;
  Store* store_;

  mutable Mutex mutex_;
  std::condition_variable applied_;
  Serial serial_ ABSL_GUARDED_BY(mutex_);  // Of the entry that was published last.
  std::optional<std::vector<Receipt>> receipts_ ABSL_GUARDED_BY(mutex_);
  // Of the last write. It is repeated to those queued behind it.
  absl::Status failure_ ABSL_GUARDED_BY(mutex_);
  Clock::time_point failed_at_ ABSL_GUARDED_BY(mutex_);
  bool full_ ABSL_GUARDED_BY(mutex_) = false;  // Whether it has logged that NATS has no room.

  Follower follower_;
  SnapshotDonor donor_;
  PeerResponder peer_responder_;
};

}  // namespace rosenets
