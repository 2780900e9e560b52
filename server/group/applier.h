// Reads the next messages of a group's log and applies them to a store.

#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "absl/status/status.h"

#include "server/group/log.h"
#include "storage/store/store.h"

namespace rosenets {

// Called once an entry is on disk, with a receipt for each of its commands.
using OnApplied = std::function<void(Serial, std::vector<Receipt>)>;

// Consecutive entries share a commit, and an entry that was published twice is applied once. Not
// thread-safe.
class Applier {
 public:
  Applier(const Log* log, Store* store, OnApplied on_applied)
      : log_(*log), store_(*store), on_applied_(std::move(on_applied)) {}

  // Reads the log once and applies what it got, up to the position `last`. The store must belong to
  // the log's group. Even after an error, every message that arrived before it has been applied.
  //
  // Unless it continues a call that has only just ended, it first reads the store's last message
  // again, to detect that the log has diverged. Returns DataLoss if the log now holds a different
  // message there, or if a message cannot be decoded. Returns OutOfRange if a needed message is not
  // in the log.
  absl::Status ApplyNext(uint64_t last);

 private:
  struct Waiting {
    Serial serial;
    uint64_t position;
    std::vector<Command> commands;
  };

  absl::Status TakeAll(const Log::ReadResult& reading);
  absl::Status Take(uint64_t position, const Log::Message& message);
  absl::Status TakeEntry(uint64_t position, const Log::Message& message);
  void CachePart(uint64_t position, std::string_view bytes);
  absl::StatusOr<std::string> JoinParts(const Entry& entry);
  absl::Status Commit();

  const Log& log_;
  Store& store_;
  OnApplied on_applied_;
  LogState log_state_;  // The store's, with the position and the senders of `waiting_`.
  std::vector<Waiting> waiting_;
  size_t waiting_bytes_ = 0;
  std::chrono::steady_clock::time_point skip_check_until_;
  // The parts whose entry has not arrived yet, by position. A part that is not here is read again.
  std::map<uint64_t, std::string> parts_;
};

}  // namespace rosenets
