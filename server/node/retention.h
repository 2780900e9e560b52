// Deletes orders and events that are older than they are kept for, and checks and changes a group's
// retention.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

#include "server/host/trusted_clock.h"
#include "server/node/node.h"
#include "server/node/pipeline.h"
#include "storage/store/store.h"

namespace rosenets {

// Repeats a command until it removes nothing more. A sweep is thus many small writes, and other
// writes continue during it. It must outlive the writes that it has submitted.
class Sweeper {
 public:
  // `what` names in the log what it removes. If it is null, nothing is logged.
  Sweeper(absl::Duration period, const char* what) : period_(period), what_(what) {}

  // True at the first call, then once in each period, and a minute after a failure. Call it and
  // Start() from one thread.
  bool IsDue(absl::Time now);
  void Start(Pipeline& pipeline, const Command& command, uint64_t removed = 0);
  bool sweeping() const { return sweeping_; }
  // Ends a sweep after the write under way; the next start finishes it.
  void Stop() { stopped_ = true; }

 private:
  absl::Duration period_;
  const char* what_;
  absl::Time next_ = absl::InfinitePast();
  std::atomic<bool> sweeping_ = false;
  std::atomic<bool> failed_ = false;
  std::atomic<bool> stopped_ = false;
};

// Deletes expired orders and events. Call it from one thread.
class Retention {
 public:
  // `confirmed_day` is the value of --trust-clock; see TrustedClock.
  explicit Retention(std::optional<absl::CivilDay> confirmed_day) : confirmed_day_(confirmed_day) {}

  // Starts the sweeps that are due. With `days` of zero, all orders are kept. In a group, `days`
  // can change between calls.
  void Tick(Node& node, int days);
  bool sweeping() const { return orders_.sweeping() || events_.sweeping(); }
  void Stop();

 private:
  void TickOrders(Node& node, int days, absl::Time wall);

  std::optional<absl::CivilDay> confirmed_day_;
  std::optional<TrustedClock> clock_;
  Sweeper orders_{absl::Hours(24), "orders"};  // Each sweep ends with a rewrite of the order files.
  Sweeper events_{absl::Hours(1), nullptr};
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
