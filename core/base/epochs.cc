#include "core/base/epochs.h"

#include <algorithm>
#include <chrono>
#include <functional>
#include <thread>
#include <vector>

namespace rosenets {

Epochs::Guard::Guard(const Epochs& epochs) {
  thread_local const size_t home = std::hash<std::thread::id>()(std::this_thread::get_id());
  for (size_t place = home;; ++place) {
    slot_ = &epochs.slots_[place % kMaxReaders].entered_in;
    uint64_t expected = kVacant;
    if (slot_->compare_exchange_strong(expected, epochs.epoch_.load())) return;
  }
}

void Epochs::Retire(std::shared_ptr<const void> unlinked) {
  const MutexLock lock(mutex_);
  retired_.push_back({epoch_.load(), std::move(unlinked)});
}

void Epochs::CountRetired(size_t bytes) {
  const MutexLock lock(mutex_);
  retired_.push_back({epoch_.load(), nullptr, bytes});
  retired_bytes_ += bytes;
}

void Epochs::AwaitRetiredBelow(size_t bytes) {
  while (retired_bytes_ > bytes) {
    Reclaim();
    if (retired_bytes_ > bytes) std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
}

void Epochs::Reclaim() {
  std::vector<std::shared_ptr<const void>> unreachable;  // Freed after the lock is released.
  const MutexLock lock(mutex_);
  if (retired_.empty()) return;
  uint64_t oldest = ++epoch_;
  for (const Slot& slot : slots_) oldest = std::min(oldest, slot.entered_in.load());
  while (!retired_.empty() && retired_.front().epoch < oldest) {
    unreachable.push_back(std::move(retired_.front().object));
    retired_bytes_ -= retired_.front().bytes;
    retired_.pop_front();
  }
}

}  // namespace rosenets
