// Notices the days on which this node serves each experiment, without slowing a read down.
#pragma once

#include <array>
#include <atomic>
#include <mutex>
#include <string>

#include "absl/time/clock.h"

#include "core/base/hash.h"
#include "core/report/experiment_days.h"

namespace rosenets {

// Thread-safe.
class ExperimentWatch {
 public:
  // Only a name's first call of a day writes anything, and no call waits.
  void Note(const std::string& name) {
    const Day today = DayOf(absl::Now());
    const uint64_t hash = Mix(HashText(name), today);
    std::atomic<uint64_t>& slot = noted_[hash % noted_.size()];
    if (slot.load(std::memory_order_relaxed) == hash) return;
    const std::unique_lock lock(mutex_, std::try_to_lock);
    if (!lock) return;  // A later request notes it.
    days_.Add(name, {today, today});
    slot.store(hash, std::memory_order_relaxed);
  }

  // All since the node started.
  ExperimentDays days() const {
    const std::lock_guard lock(mutex_);
    return days_;
  }

 private:
  std::array<std::atomic<uint64_t>, 256> noted_{};  // Hashes of a name and a day.
  mutable std::mutex mutex_;                        // Guards `days_`.
  ExperimentDays days_;
};

}  // namespace rosenets
