// Writes checkpoints, and loads a store from its checkpoint and journal when the server starts.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

#include "core/graph/graph.h"
#include "core/graph/graph_builder.h"
#include "storage/disk/database.h"
#include "storage/store/shop.h"

namespace rosenets {

struct Recovery {
  uint64_t checkpoint = 0;  // The commit that it holds.
  uint64_t replayed = 0;    // Commits after it.
  uint64_t work = 0;        // Edge updates that those took.
};

// Loads the checkpoint and replays the journal after it. `shop` and `builder` start empty.
absl::StatusOr<Recovery> Recover(const Database& database, Shop& shop, GraphBuilder& builder);

// The same from the records alone, for a database that has no checkpoint or journal.
absl::Status Derive(const Database& database, Shop& shop, GraphBuilder& builder);

absl::StatusOr<State> ReadState(const Database& database);

// What changed between the last checkpoint and one commit. It shares nothing that the writer
// changes, so it can be written while commits go on.
class Checkpoint {
 public:
  // Under the write lock, with the graph of the latest commit. The next one starts from here.
  Checkpoint(Shop& shop, std::shared_ptr<const Graph> graph);

  uint64_t commit() const { return commit_; }

  // Atomic and synced. The journal up to commit() is then no longer needed.
  absl::Status Write(Database& database);

 private:
  uint64_t commit_;
  std::shared_ptr<const Graph> graph_;
  uint64_t after_version_;
  size_t first_new_product_;
  size_t products_;
  std::vector<std::pair<std::string, std::string>> customers_;  // No value for one who is gone.
};

}  // namespace rosenets
