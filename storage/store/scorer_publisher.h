// Keeps the scorer that readers see, and its similar titles, up with the commits.
#pragma once

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>

#include "core/base/epochs.h"
#include "core/shop/catalog.h"
#include "core/tune/tuning.h"

namespace rosenets {

// SimilarTitles are found on a thread of its own, and only while a scorer is in force. Until they
// are, readers go on with the last scorer and similar titles, or with the formula. Thread-safe.
class ScorerPublisher {
 public:
  explicit ScorerPublisher(Epochs* epochs);
  ~ScorerPublisher();

  // Null if the formula answers.
  const Tuned* Get(const Epochs::Guard& guard) const {
    const std::optional<Tuned>& tuned = published_.Get(guard);
    return tuned ? &*tuned : nullptr;
  }

  // For when the tuning, a title or a parent has changed. A return to the formula takes effect at
  // once.
  void Update(std::shared_ptr<const Tuning> tuning, std::shared_ptr<const Catalog> catalog);
  // Waits until readers see every update so far.
  void Await();

 private:
  void Run();

  std::mutex mutex_;
  std::condition_variable changed_;
  Published<std::optional<Tuned>> published_;
  std::shared_ptr<const Tuning> tuning_;  // These two are null unless work waits.
  std::shared_ptr<const Catalog> catalog_;
  uint64_t updates_ = 0;
  uint64_t done_ = 0;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace rosenets
