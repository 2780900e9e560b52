// Lets a node that cannot catch up ask whether another node holds all of its writes, and more. The
// answer tells the operator whether this node's folder can be replaced.

#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <thread>

#include "absl/status/status.h"

#include "server/group/log.h"
#include "storage/store/store.h"

namespace rosenets {

// Answers AskPeers() with the store's position, on a background thread, while `healthy` returns
// true.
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
  kNone,      // No node at that position answered.
  kAhead,     // A node has reached it, and appears to have every write of this store.
  kDiverged,  // A node has reached it, but lacks a write that this store has applied.
};

// Asks the nodes that follow the log whether they have reached `position`. It waits a second for
// them.
PeerProgress AskPeers(const Log& log, const LogState& own, uint64_t position);

}  // namespace rosenets
