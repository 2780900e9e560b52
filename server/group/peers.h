// Finding out whether another node holds all that this one does, and more.

#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <thread>

#include "absl/status/status.h"

#include "server/group/log.h"
#include "storage/store/store.h"

namespace rosenets {

// Tells any node that asks how far the store is, on a thread of its own, while `healthy` holds.
class PeerResponder {
 public:
  PeerResponder(const Log* log, const Store* store, std::function<bool()> healthy);
  ~PeerResponder();

 private:
  absl::Status Answer();

  const Log* log_;
  const Store* store_;
  std::function<bool()> healthy_;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

enum class PeerProgress : uint8_t {
  kNone,      // None answered that has come so far. A node of an older release never answers.
  kAhead,     // One has, and no sign shows that it lacks a write of this store.
  kDiverged,  // One has, without some write that this store has applied.
};

// Asks the nodes that follow the log whether they have reached `position`. It waits a second for
// them.
PeerProgress AskPeers(const Log& log, const LogMark& own, uint64_t position);

}  // namespace rosenets
