// Keeps the co-view counts that readers see close to the stored events.
#pragma once

#include <memory>
#include <tuple>
#include <utility>

#include "core/base/background_value.h"
#include "core/base/mutex.h"
#include "core/graph/co_views.h"
#include "storage/store/shop.h"

namespace rosenets {

// It counts all events again in the background, which also takes care of those that were removed.
// Thread-safe.
class CoViewPublisher {
 public:
  // Below this many events, counting takes milliseconds.
  static constexpr uint64_t kFewEvents = 100'000;

  // `shop` must outlive this.
  explicit CoViewPublisher(Shop* shop) : shop_(*shop), counts_(&shop->epochs, "co-views") {}

  const CoViews& Get(const Epochs::Guard& guard) const { return counts_.Get(guard); }

  void SetFamilies(std::shared_ptr<const Families> families) {
    const MutexLock lock(mutex_);
    families_ = std::move(families);
  }

  // Has the events counted if anything has changed.
  void Refresh() {
    const MutexLock lock(mutex_);
    // An event counts only once its product has a number.
    const Inputs now{shop_.visitors.version(), shop_.ids.size(), families_};
    if (std::get<0>(now) == 0 || std::exchange(counted_, now) == now) return;
    counts_.Update([this, families = families_](absl::FunctionRef<bool()> wanted) {
      return Count(*families, wanted);
    });
  }

  // Waits until readers see counts of every event so far.
  void Await() {
    Refresh();
    counts_.Await();
  }

 private:
  std::optional<CoViews> Count(const Families& families, absl::FunctionRef<bool()> wanted) const {
    CoViewCounter counter(&shop_.ids, &families);
    constexpr size_t kArriving = 10'000;  // Meanwhile.
    counter.Reserve(shop_.visitors.size(), shop_.visitors.events() + kArriving);
    std::vector<KnownEvent> known;
    shop_.visitors.ForEach([&](const CustomerKey& /*visitor*/, std::span<const HeldEvent> events) {
      known.clear();
      AppendKnown(events, shop_.ids, known);
      counter.Add(known);
    });
    return std::move(counter).Finish(wanted);
  }

  using Inputs = std::tuple<uint64_t, size_t, std::shared_ptr<const Families>>;

  const Shop& shop_;
  Mutex mutex_;
  std::shared_ptr<const Families> families_ ABSL_GUARDED_BY(mutex_) = std::make_shared<Families>();
  Inputs counted_ ABSL_GUARDED_BY(mutex_);
  BackgroundValue<CoViews> counts_;
};

}  // namespace rosenets
