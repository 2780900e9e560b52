// Loads a store from disk into memory when the server starts.
#pragma once

#include <cstdint>

#include "absl/status/statusor.h"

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

}  // namespace rosenets
