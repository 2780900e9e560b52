// Turns commands into one atomic write, without changing the store.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"

#include "storage/disk/database.h"
#include "storage/store/command.h"
#include "storage/store/shop.h"

namespace rosenets {

// One atomic write, and what it changes in memory once it is on disk.
struct Commit {
  std::vector<Mutation> mutations;  // Empty if the commands change nothing.
  State state;
  JournalEntry journal;
  std::vector<std::pair<Product, Listing>> listings;
  std::optional<std::string> tuning;
  std::vector<OrderHash> erasures;
  std::vector<Merge> merges;  // The new ones.
  // If merges end: the ids of each customer whom the commit touches, as they then are.
  std::vector<std::vector<CustomerKey>> regrouped;
  std::vector<CustomerKey> purge;  // Customers whose removed orders must leave the files.
  std::vector<Receipt> receipts;   // One for each command.
};

// `commands` is one command, or several that SharesCommit; their orders are moved from.
// `mark` is stored with them. Changes nothing but to number new products.
absl::StatusOr<Commit> Plan(const Database& database, Shop& shop,
                            std::span<Command* const> commands, LogMark mark);

}  // namespace rosenets
