// The JSON endpoints that the web console uses. They are not a public API.
#pragma once

#include <string>

#include "absl/status/statusor.h"

#include "rosenets/v1/recommender.pb.h"
#include "server/node/node.h"

namespace rosenets {

// Returns the store's counts, and running totals from which the page computes rates and latencies.
std::string ConsoleStatus(const Node& node);

// Returns a few products whose id or title contains `text`, ignoring case, with best-sellers first.
std::string SearchProducts(const Store& store, const std::string& text);

// Returns the ids of a few named customers.
absl::StatusOr<std::string> SampleCustomers(const Store& store);

// Returns the lists that RoseNets and plain greedy choose, with the weights from which the page
// computes the value of any subset.
absl::StatusOr<std::string> CompareLists(const Store& store, const v1::RecommendRequest& question);

}  // namespace rosenets
