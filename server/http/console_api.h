// The JSON endpoints that the web console uses. They are not a public API.
#pragma once

#include <string>

#include "absl/status/statusor.h"

#include "rosenets/v1/admin.pb.h"
#include "server/node/node.h"

namespace rosenets {

// Returns the store's counts, and running totals from which the page computes rates and latencies.
std::string ConsoleStatus(const Node& node);

// Returns the day of the newest sale, the products that have sold but are not in the catalog, and
// the fees that are left out of lists.
std::string WhatNeedsAttention(Store& store);

// Returns a few products whose id or title contains each word of `text`, ignoring case and accents,
// with best-sellers first. It also says whether `text` is the id of a customer, or of a visitor
// with events.
std::string Search(const Store& store, const std::string& text);

// Returns the ids of a few named customers.
absl::StatusOr<std::string> SampleCustomers(const Store& store);

// Returns the lists that RoseNets and plain greedy choose, with the weights from which the page
// computes the value of any subset.
absl::StatusOr<std::string> CompareLists(Store& store, const v1::RecommendRequest& question);

// These answer as BatchRecommend and Explain do, but count in no metric. The batch must be
// `distinct`.
absl::StatusOr<std::string> ListsOfPage(Store& store, const v1::BatchRecommendRequest& page);
absl::StatusOr<std::string> ExplainProduct(Store& store, const v1::ExplainRequest& question);

}  // namespace rosenets
