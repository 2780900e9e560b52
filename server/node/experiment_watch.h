// Notices the days on which this node serves each experiment, without slowing a read down.
#pragma once

#include <array>
#include <atomic>
#include <string>

#include "absl/time/clock.h"

#include "core/base/hash.h"
#include "core/base/mutex.h"
#include "core/report/experiment_days.h"

namespace rosenets {

// Thread-safe.
class ExperimentWatch {
 public:
  // Only a name's first call of a day takes the lock.
  void Note(const std::string& name) {
    const Day today = DayOf(absl::Now());
    const uint64_t hash = Mix(HashText(name), today);
    std::atomic<uint64_t>& slot = noted_[hash % noted_.size()];
    if (slot.load(std::memory_order_relaxed) == hash) return;
    const MutexLock lock(mutex_);
    days_.Add(name, {today, today});
    slot.store(hash, std::memory_order_relaxed);
  }

  // All since the node started.
  ExperimentDays days() const {
    const MutexLock lock(mutex_);
    return days_;
  }

 private:
  std::array<std::atomic<uint64_t>, 256> noted_{};  // Hashes of a name and a day.
  mutable Mutex mutex_;
  ExperimentDays days_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace rosenets
