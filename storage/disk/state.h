// The one record that every commit rewrites.
#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

#include "core/shop/contacts.h"
#include "proto/translate/stored.h"

namespace rosenets {

// Names an entry of a group's log, however often it was published.
struct Serial {
  bool operator==(const Serial&) const = default;

  uint64_t sender = 0;  // Random, for one run of one node.
  uint64_t number = 0;  // Rises with each of its entries.
};

// The right to tune for a group, which one node holds at a time.
struct TuningLease {
  bool operator==(const TuningLease&) const = default;

  uint64_t node = 0;  // Random for each run of a node; zero if the lease was given back.
  absl::Time until;   // By the log's clock.
};

// How far a store has applied its group's log.
struct LogState {
  bool operator==(const LogState&) const = default;

  uint64_t group = 0;      // Zero for a store that is in none.
  uint64_t joined_at = 0;  // The log's end when it joined. Short of that it is not worth reading.
  bool diverged = false;   // Whether the log was found to differ from what it applied.
  uint64_t position = 0;
  uint64_t message_hash = 0;    // Of the message at that position; zero if it is not known.
  std::vector<Serial> senders;  // The last entry of each recent sender, the latest at the end.
  int format = kFormat;         // Of the log, from this position on.
  // The group's, or an imported export's; zero keeps every order. A store that leaves its group, or
  // is salvaged or refounded, keeps it.
  std::optional<int> retention_days;
  // Of a refounded store that has not joined yet: the LogIdentity::origin of the log claimed for
  // it.
  uint64_t origin = 0;
  TuningLease tuning_lease;
  // Whether the store differs from the one that became the group's when the log was upgraded. A
  // snapshot must then take its place.
  bool outdated = false;
};

struct State {
  bool operator==(const State&) const = default;

  // Gives the store another place in a group, or none, and remembers a group that it leaves.
  void SetLog(LogState next);

  uint64_t commit = 0;
  uint64_t records_digest = 0;
  std::optional<absl::Time> cutoff;
  LogState log;
  uint64_t tunings = 0;  // How often the tuning record was set.
  absl::Time tuned_at;
  // The ids of other stores and of former groups whose backups may hold this store's customers.
  std::set<std::string> ancestors;
  Contacts contacts;
};

// A digest, or a store's or a group's id, as text: 16 hexadecimal digits.
std::string IdText(uint64_t id);
bool IsIdText(std::string_view text);

std::string EncodeState(const State& state);
// DataLoss unless the state is of kFormat.
absl::StatusOr<State> DecodeState(std::string_view value);

}  // namespace rosenets
