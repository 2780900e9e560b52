// Deletes orders and events that are older than they are kept for, and checks and changes a group's
// retention.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

#include "server/node/node.h"
#include "server/node/pipeline.h"
#include "server/node/trusted_clock.h"
#include "storage/store/store.h"

namespace rosenets {

// Sweeps out expired orders at the first Tick() and then only once a day, since each sweep ends
// with a rewrite of the order files. A sweep is many small writes, so other writes continue during
// it.
//
// It must outlive the writes that it has submitted to the pipeline.
class Retention {
 public:
  // `confirmed_day` is the value of --trust-clock; see TrustedClock.
  Retention(int days, Store& store, std::optional<absl::CivilDay> confirmed_day);

  // Starts a sweep if one is due. Call it from one thread. In a group, `days` can change between
  // calls.
  void Tick(Pipeline& pipeline, int days, absl::Time wall);
  bool sweeping() const { return sweeping_; }
  // Ends a sweep after the write under way; the next start finishes it.
  void Stop() { stopped_ = true; }

 private:
  void Sweep(Pipeline& pipeline, ExpireOrders command, uint64_t removed);

  TrustedClock clock_;
  absl::Time next_sweep_ = absl::InfinitePast();
  std::atomic<bool> sweeping_ = false;
  std::atomic<bool> failed_ = false;
  std::atomic<bool> stopped_ = false;
};

// Sweeps out expired events at the first Tick(), and then once an hour. It must outlive the writes
// that it has submitted.
class EventExpiry {
 public:
  // Call it from one thread.
  void Tick(Node& node);
  bool sweeping() const { return sweeping_; }

 private:
  void Sweep(Node& node, ExpireEvents command);

  std::chrono::steady_clock::time_point next_sweep_;
  std::atomic<bool> sweeping_ = false;
};

// In a group, the retention belongs to the group and not to a node. Returns FailedPrecondition,
// with the remedy, if a node whose store has caught up to `state` must not run with the --retention
// in `flag`.
absl::Status CheckGroupRetention(const State& state, std::optional<int> flag);

// Returns FailedPrecondition, with their number, if the store has orders without times and has
// never had a retention. Any retention deletes them all, whatever their real age.
absl::Status CheckNoUndatedOrders(Store& store);

struct RetentionChange {
  uint64_t orders = 0;  // How many were older than the new retention.
  uint64_t position = 0;
};

// Sets the group's retention, and waits until the older orders are deleted. If there are such
// orders and `delete_orders` is false, it changes nothing and returns FailedPrecondition with their
// number.
absl::StatusOr<RetentionChange> ChangeGroupRetention(Node& node, uint32_t days, bool delete_orders);

}  // namespace rosenets
