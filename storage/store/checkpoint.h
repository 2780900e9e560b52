// Writes checkpoints of the customers and the graph, so that a start need not recompute them from
// the orders.
#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"

#include "core/graph/graph.h"
#include "storage/disk/database.h"
#include "storage/store/shop.h"

namespace rosenets {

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
