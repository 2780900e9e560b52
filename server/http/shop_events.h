// Turns the events of a shop's webhooks into writes to the store.

#pragma once

#include "absl/status/statusor.h"

#include "core/base/mutex.h"
#include "core/platforms/events.h"
#include "server/node/node.h"

namespace rosenets {

// Each platform has its own instance. Thread-safe.
class ShopEvents {
 public:
  explicit ShopEvents(Node* node) : node_(*node) {}

  // Stores the event and waits until it is on disk. Returns false if there was nothing to store,
  // and InvalidArgument if the event can never be stored. After any other error it is safe to apply
  // the event again.
  absl::StatusOr<bool> Apply(ShopEvent event);

 private:
  absl::StatusOr<bool> Record(PlatformOrder read);
  absl::Status StoreStockTracking(PlatformOrder& read);
  UpdateProducts TitlesOf(const PlatformOrder& read) const;
  absl::StatusOr<bool> Update(PlatformProduct read);
  absl::StatusOr<bool> Update(UpdateProducts command);
  absl::StatusOr<bool> Erase(Redaction redaction);
  absl::StatusOr<Receipt> Commit(Command command);

  Node& node_;
  Mutex mutex_;
  absl::Time quiet_until_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace rosenets
