// The keys and values of events. They are in no digest.
//
// Keys go by time, the newest first. So a write inserts beside the one before it, and a new table
// does not overlap the old events, which compaction would otherwise rewrite.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

#include "core/graph/visitors.h"
#include "core/shop/event.h"
#include "storage/disk/database.h"

namespace rosenets {

struct StoredEvent {
  CustomerKey visitor;
  EventStamp stamp;
  Event event;
};

std::string EventKey(const CustomerKey& visitor, EventStamp stamp);
std::string EncodeEvent(const Event& event);
absl::StatusOr<StoredEvent> DecodeEvent(std::string_view key, std::string_view value);

// Visits the newest millisecond first. Within one, a visitor's events come in the order of their
// arrival.
absl::Status ForEachEvent(const Database& database,
                          absl::FunctionRef<absl::Status(StoredEvent&)> visit,
                          const Database::Snapshot& snapshot = nullptr);
// Returns nothing if it is not stored.
absl::StatusOr<std::optional<Event>> ReadEvent(const Database& database, const CustomerKey& visitor,
                                               EventStamp stamp);

// The key under which the erasure of a visitor's events is marked. It is no customer's, so the mark
// erases no orders of a customer who happens to have the same id. Applied twice, it gives `key`
// again.
CustomerKey KeyOfErasedEvents(CustomerKey key);

}  // namespace rosenets
