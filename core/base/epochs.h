// Lets readers use shared objects without a lock while writers replace them.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <deque>
#include <memory>
#include <utility>

#include "core/base/mutex.h"

namespace rosenets {

// A reader holds a Guard while it uses anything that a writer may replace. A writer unlinks the old
// object and hands it to Retire(); Reclaim() frees it once every Guard that could have seen it is
// gone. A Guard costs one atomic exchange on a cache line that other threads rarely touch.
//
// Thread-safe. Links must be read and written with sequentially consistent atomics.
class Epochs {
 public:
  class Guard {
   public:
    explicit Guard(const Epochs& epochs);
    ~Guard() { slot_->store(kVacant, std::memory_order_release); }
    Guard(const Guard&) = delete;
    Guard& operator=(const Guard&) = delete;

   private:
    std::atomic<uint64_t>* slot_;
  };

  void Retire(std::shared_ptr<const void> unlinked);
  void Reclaim();

  // Counts about `bytes` of memory as retired just now, until Reclaim() gets that far.
  void CountRetired(size_t bytes);
  // Waits until no more than `bytes` of what was counted still wait for readers, so that a slow
  // reader holds a writer back in place of filling the memory. The caller must not hold a Guard.
  void AwaitRetiredBelow(size_t bytes);

 private:
  static constexpr uint64_t kVacant = UINT64_MAX;
  static constexpr size_t kMaxReaders = 256;  // A further one spins until a Guard ends.

  struct alignas(64) Slot {
    std::atomic<uint64_t> entered_in{kVacant};
  };
  struct Retired {
    uint64_t epoch;
    std::shared_ptr<const void> object;
    size_t bytes = 0;
  };

  mutable std::array<Slot, kMaxReaders> slots_;
  alignas(64) std::atomic<uint64_t> epoch_{0};
  alignas(64) Mutex mutex_;  // Among writers only.
  std::deque<Retired> retired_ ABSL_GUARDED_BY(mutex_);
  std::atomic<size_t> retired_bytes_ = 0;
};

// The current version of an immutable value. One thread at a time may call Set() and Share().
template <typename T>
class Published {
 public:
  Published(Epochs* epochs, std::shared_ptr<const T> first)
      : epochs_(epochs), owner_(std::move(first)), current_(owner_.get()) {}

  // Valid for as long as the guard lives.
  const T& Get(const Epochs::Guard& /*guard*/) const { return *current_.load(); }
  // For code that serves both the writer and readers, whose guard is further up.
  const T& Get() const { return *current_.load(); }

  const std::shared_ptr<const T>& Share() const { return owner_; }

  void Set(std::shared_ptr<const T> next) {
    current_.store(next.get());
    epochs_->Retire(std::exchange(owner_, std::move(next)));
  }

 private:
  Epochs* epochs_;
  std::shared_ptr<const T> owner_;
  std::atomic<const T*> current_;
};

}  // namespace rosenets
