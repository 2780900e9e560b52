// Reads stored orders by customer.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

#include "core/graph/customers.h"
#include "core/tune/dataset.h"
#include "storage/disk/database.h"

namespace rosenets {

// All that are stored under these ids, in the order of their replay.
absl::StatusOr<std::vector<Order>> ReadOrders(const Database& database,
                                              std::span<const CustomerKey> keys,
                                              const Database::Snapshot& snapshot = nullptr);

// Returns the customer id as its orders have it, or nothing if no order is stored under the key.
absl::StatusOr<std::optional<std::string>> ReadCustomerId(const Database& database,
                                                          const CustomerKey& key);

// A whole customer, from all of their orders in any order. Where several of their ids have the same
// order id, one version counts: the highest revision, then a cancellation, then the smaller hash.
//
// `counted` has their baskets that are in the counts so far. The result's are the difference.
CustomerChange ReplayCustomer(Model model, const CustomerKey& key, std::vector<const Order*> orders,
                              ProductIds& ids, std::vector<BasketChange> counted = {});

// Returns the versions of one customer's orders that count, by the same rule.
std::vector<const Order*> VersionsThatCount(std::vector<const Order*> orders);
// Returns the baskets of those versions. The orders are in the order of their replay.
std::vector<BasketChange> BasketsThatCount(std::vector<const Order*> orders, ProductIds& ids);

// Visits every customer's first id and orders, in no order. An error from `visit` ends it.
absl::Status ForEachCustomer(
    const Database& database, const Database::Snapshot& snapshot,
    absl::FunctionRef<absl::Status(const CustomerKey&, std::vector<Order>)> visit);

// The orders and the catalog of one moment. Cancelled once `wanted` is false.
absl::StatusOr<Dataset> ReadDataset(const Database& database, absl::FunctionRef<bool()> wanted);

// Replays every customer from the stored orders alone.
absl::Status ReplayAll(const Database& database, const Database::Snapshot& snapshot, Model model,
                       ProductIds& ids, absl::FunctionRef<void(const CustomerChange&)> visit);

}  // namespace rosenets
