// A value that is recomputed on a thread of its own, so that neither writes nor reads wait for it.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <thread>
#include <utility>

#include "absl/functional/function_ref.h"

#include "core/base/background.h"
#include "core/base/epochs.h"
#include "core/base/mutex.h"

namespace rosenets {

// Readers see the previous value until the new one is ready. Updates that arrive during a
// computation are merged into one, the latest. Unless somebody waits, each computation is
// followed by a rest four times as long, or until 40 seconds after it began. Thread-safe.
template <typename T>
class BackgroundValue {
 public:
  // Returns nothing once `wanted` is false.
  using Compute = std::function<std::optional<T>(absl::FunctionRef<bool()> wanted)>;

  BackgroundValue(Epochs* epochs, const char* thread_name)
      : epochs_(epochs),
        published_(epochs, std::make_shared<T>()),
        thread_([this, thread_name] { Run(thread_name); }) {}

  ~BackgroundValue() {
    {
      const MutexLock lock(mutex_);
      stopping_ = true;
    }
    changed_.notify_all();
    thread_.join();
  }

  // It is T() until the first update is ready.
  const T& Get(const Epochs::Guard& guard) const { return published_.Get(guard); }

  void Update(Compute compute) {
    const MutexLock lock(mutex_);
    ++updates_;
    pending_ = std::move(compute);
    changed_.notify_all();
  }

  // Waits until readers see every update so far.
  void Await() {
    MutexLock lock(mutex_);
    awaited_ = updates_;
    changed_.notify_all();
    changed_.wait(lock,
                  [&, wanted = updates_]() ROSENETS_HOLDS(mutex_) { return done_ >= wanted; });
  }

 private:
  static constexpr std::chrono::seconds kLongestPeriod{40};

  void Run(const char* thread_name) {
    BecomeBackgroundThread(thread_name);
    MutexLock lock(mutex_);
    while (true) {
      changed_.wait(lock,
                    [&]() ROSENETS_HOLDS(mutex_) { return stopping_ || pending_ != nullptr; });
      if (stopping_) return;
      const Compute compute = std::exchange(pending_, nullptr);
      const uint64_t taken = updates_;
      lock.unlock();
      epochs_->Reclaim();
      const auto start = std::chrono::steady_clock::now();
      std::optional<T> value = compute([&] { return !stopping_; });
      lock.lock();
      if (!value) continue;
      published_.Set(std::make_shared<T>(*std::move(value)));
      done_ = taken;
      changed_.notify_all();
      const auto period = std::min<std::chrono::steady_clock::duration>(
          5 * (std::chrono::steady_clock::now() - start), kLongestPeriod);
      changed_.wait_until(lock, start + period,
                          [&]() ROSENETS_HOLDS(mutex_) { return stopping_ || awaited_ > done_; });
    }
  }

  Epochs* epochs_;
  Mutex mutex_;
  std::condition_variable changed_;
  Published<T> published_;
  Compute pending_ ABSL_GUARDED_BY(mutex_);
  uint64_t updates_ ABSL_GUARDED_BY(mutex_) = 0;
  uint64_t awaited_ ABSL_GUARDED_BY(mutex_) = 0;
  uint64_t done_ ABSL_GUARDED_BY(mutex_) = 0;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace rosenets
