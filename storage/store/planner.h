// Turns commands into one atomic write, without changing the store.
#pragma once

#include <span>

#include "absl/status/statusor.h"

#include "storage/disk/database.h"
#include "storage/store/command.h"
#include "storage/store/commit.h"
#include "storage/store/shop.h"

namespace rosenets {

// `commands` is one command, or several that SharesCommit; their orders are moved from.
// `log_state` is stored with them. In `shop` it only numbers new products and updates
// `shop_products`, which readers never use. If the commit is not written, the store must take no
// more writes.
absl::StatusOr<Commit> Plan(const Database& database, Shop& shop,
                            std::span<Command* const> commands, LogState log_state);

// Equal for two stores only if every command has the same outcome in both. Unlike the digests, it
// covers the times of merges, erasures and files. It reads all records.
absl::StatusOr<uint64_t> FingerprintOf(const Database& database, const Shop& shop);

absl::StatusOr<ExperimentDays> ReadExperimentDays(const Database& database);

}  // namespace rosenets
