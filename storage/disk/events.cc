#include "storage/disk/events.h"

#include "core/base/bytes.h"
#include "core/base/status_macros.h"
#include "storage/disk/damage.h"
#include "storage/disk/format.h"

namespace rosenets {

std::string EventKey(const CustomerKey& visitor, EventStamp stamp) {
  return ByteWriter()
      .Raw(kEventPrefix)
      .Sortable(stamp.WithTimeReversed().bits())
      .Hash(visitor)
      .Finish();
}

std::string EncodeEvent(const Event& event) {
  return ByteWriter().Text(event.visitor_id).Text(event.product_id).Finish();
}

absl::StatusOr<StoredEvent> DecodeEvent(std::string_view key, std::string_view value) {
  ByteReader name(key.substr(kEventPrefix.size()));
  ByteReader ids(value);
  const EventStamp stamp = EventStamp(name.Sortable()).WithTimeReversed();
  StoredEvent stored{name.Hash(), stamp, {std::string(ids.Text()), std::string(ids.Text())}};
  stored.event.type = stored.stamp.type();
  stored.event.time = stored.stamp.time();
  if (name.done() && ids.done() && stored.stamp.type() <= EventType::kDismiss) return stored;
  return Damaged("an event cannot be decoded");
}

absl::Status ForEachEvent(const Database& database,
                          absl::FunctionRef<absl::Status(StoredEvent&)> visit,
                          const Database::Snapshot& snapshot) {
  const auto decode = [&](std::string_view key, std::string_view value) {
    ASSIGN_OR_RETURN(StoredEvent stored, DecodeEvent(key, value));
    return visit(stored);
  };
  return database.Scan(ColumnFamily::kRecords, kEventPrefix, decode, snapshot);
}

absl::StatusOr<std::optional<Event>> ReadEvent(const Database& database, const CustomerKey& visitor,
                                               EventStamp stamp) {
  const std::string key = EventKey(visitor, stamp);
  ASSIGN_OR_RETURN(const std::optional<std::string> value,
                   database.Get(ColumnFamily::kRecords, key));
  if (!value) return std::nullopt;
  ASSIGN_OR_RETURN(StoredEvent stored, DecodeEvent(key, *value));
  return std::move(stored.event);
}

CustomerKey KeyOfErasedEvents(CustomerKey key) {
  key[0] = static_cast<char>(~key[0]);
  return key;
}

}  // namespace rosenets
