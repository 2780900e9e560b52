// Moving the retention cut-off forward.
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

// Sweeps at the first Tick() and then once a day, since each sweep ends in a rewrite of the orders'
// files. A sweep is many small writes, between which other writes go on.
//
// Must outlive the pipeline's work.
class Retention {
 public:
  // `confirmed_day` is as TrustedClock takes it.
  Retention(int days, Store& store, std::optional<absl::CivilDay> confirmed_day);

  // For one thread. A group's `days` can change.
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

// FailedPrecondition, with the remedy, if a node whose store has caught up to `state` must not run
// with this --retention.
absl::Status CheckGroupRetention(const State& state, std::optional<int> flag, absl::Time now);

struct RetentionChange {
  uint64_t orders = 0;  // That were older.
  uint64_t position = 0;
};

// Waits until the older orders are gone. If there are any, and not `delete_orders`, it changes
// nothing and says how many.
absl::StatusOr<RetentionChange> ChangeGroupRetention(Node& node, uint32_t days, bool delete_orders);

}  // namespace rosenets
