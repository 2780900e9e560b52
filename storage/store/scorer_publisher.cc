#include "storage/store/scorer_publisher.h"

#include <utility>

#include "core/base/background.h"

namespace rosenets {

ScorerPublisher::ScorerPublisher(Epochs* epochs)
    : published_(epochs, std::make_shared<std::optional<Tuned>>()), thread_([this] { Run(); }) {}

ScorerPublisher::~ScorerPublisher() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

void ScorerPublisher::Update(std::shared_ptr<const Tuning> tuning,
                             std::shared_ptr<const Catalog> catalog) {
  const std::lock_guard lock(mutex_);
  ++updates_;
  const bool adopted = tuning != nullptr && tuning->adopted();
  tuning_ = adopted ? std::move(tuning) : nullptr;
  catalog_ = adopted ? std::move(catalog) : nullptr;
  if (!adopted) {
    if (published_.Share()->has_value()) published_.Set(std::make_shared<std::optional<Tuned>>());
    done_ = updates_;
  }
  changed_.notify_all();
}

void ScorerPublisher::Await() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&, wanted = updates_] { return done_ >= wanted; });
}

void ScorerPublisher::Run() {
  BecomeBackgroundThread("titles");
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [&] { return stopping_ || tuning_ != nullptr; });
    if (stopping_) return;
    const std::shared_ptr<const Tuning> tuning = std::exchange(tuning_, nullptr);
    const std::shared_ptr<const Catalog> catalog = std::exchange(catalog_, nullptr);
    const uint64_t taken = updates_;
    lock.unlock();
    std::optional<SimilarTitles> similar_titles =
        SimilarTitles::Find(*catalog, [&] { return !stopping_; });
    lock.lock();
    if (!similar_titles || done_ > taken) continue;  // The formula has been asked for since.
    published_.Set(
        std::make_shared<std::optional<Tuned>>(Tuned{tuning->scorer, *std::move(similar_titles)}));
    done_ = taken;
    changed_.notify_all();
  }
}

}  // namespace rosenets
