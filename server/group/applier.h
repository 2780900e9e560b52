// Applying the next messages of the log to a store.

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

// Neighbouring entries share a commit, and one that was published twice is applied once. For one
// thread.
class Applier {
 public:
  Applier(const Log* log, Store* store, OnApplied on_applied)
      : log_(*log), store_(*store), on_applied_(std::move(on_applied)) {}

  // Moves the store, which must be in the log's group, toward the position `last` by one read of
  // the log. Whatever the outcome, it has applied all that arrived before the fault.
  //
  // It first reads the store's own last message again, unless it is just going on from there.
  // DataLoss if the log now holds another there, or one that cannot be decoded. OutOfRange if a
  // message that is needed is not in the log.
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
  LogMark mark_;  // As it will be once `waiting_` is committed.
  std::vector<Waiting> waiting_;
  size_t waiting_bytes_ = 0;
  std::chrono::steady_clock::time_point skip_check_until_;
  std::map<uint64_t, std::string> parts_;  // Whose entry is still to come. Others are read again.
};

}  // namespace rosenets
