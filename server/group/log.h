// A group's replicated log, which is one NATS JetStream stream.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

#include "core/shop/model.h"
#include "proto/translate/stored.h"
#include "server/group/entry.h"
#include "server/group/nats.h"

namespace rosenets {

// The settings with which the first node created the log. They are kept in the stream's
// description, which never ages out.
struct LogIdentity {
  uint64_t group = 0;  // Random, so a log that is created again is another group's.
  Model model = Model::kShop;
  // Identifies the data that the group held before the first entry: Store::Fingerprint() or
  // LogState::origin, or zero for an empty store.
  uint64_t origin = 0;
  int format = kFormat;               // The format that the log was created with.
  std::optional<int> retention_days;  // The retention that it was created with; see LogState.
};

struct LogInfo {
  LogIdentity identity;
  uint64_t first = 1;  // The oldest position that has not aged out.
  uint64_t last = 0;
  int replicas = 1;
};

struct LogOptions {
  std::string name = "rosenets";
  // These three count only when the log is created. Zero replicas means three, or as many as the
  // servers allow.
  int replicas = 0;
  absl::Duration max_age = absl::Hours(72);
  std::optional<int> retention_days;
};

// Messages are read by position from the stream's leader. Unlike a consumer, that leaves nothing in
// NATS which must be created again after a change of leader.
//
// Thread-safe. Unavailable means that NATS cannot be reached or has no quorum.
class Log {
 public:
  struct Message {
    std::string bytes;
    absl::Time time;  // When the log took it, by the clock of its leader.
  };

  struct ReadResult {
    // Has a key for each position that NATS answered. The value is unset where the log has no
    // message of this group.
    std::map<uint64_t, std::optional<Message>> answers;
    absl::Status status;  // Why it broke off, if it did. What had arrived is still good.
  };

  Log(Nats* nats, LogOptions options) : nats_(nats), options_(std::move(options)) {}

  Nats& nats() const { return *nats_; }
  const std::string& name() const { return options_.name; }
  // Returns the NATS subject on which the nodes of `group` exchange messages about `topic`.
  std::string Subject(std::string_view topic, uint64_t group) const;

  // Returns the log's identity and range of positions. If the connected server has no such stream,
  // or not that of `group` (unless zero), it asks every URL and moves to a server that has it.
  // Returns NotFound if none has it and most have answered, and FailedPrecondition if the stream is
  // not a log that this release can read.
  absl::StatusOr<LogInfo> Describe(uint64_t group = 0) const;
  // Like Describe(), but first creates the log for a new group if it is missing. The new log has
  // `retention_days`, unless LogOptions sets a retention.
  absl::StatusOr<LogInfo> DescribeOrCreate(Model model, uint64_t origin, int retention_days) const;

  // Appends a message and returns its position once a quorum has it. After an error the message may
  // still be stored. Returns ResourceExhausted if NATS has no room.
  absl::StatusOr<uint64_t> Append(uint64_t group, std::string_view message) const;

  // Reads from the position `from` toward `to`, as far as the limits on one read allow (limits.h).
  // Unless it fails, those limits allow at least two positions.
  ReadResult Read(uint64_t group, uint64_t from, uint64_t to) const;

 private:
  absl::StatusOr<LogInfo> DescribeOn(Nats& server) const;
  absl::Status Create(const LogIdentity& identity) const;

  Nats* nats_;
  LogOptions options_;
};

}  // namespace rosenets
