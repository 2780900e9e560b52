// recommend --all.

#pragma once

#include "absl/status/status.h"

#include "client/client.h"

namespace rosenets::cli {

// Asks `request` for every named customer, and writes the lists to standard output as CSV. It holds
// one batch at a time, and the titles of the products that it has listed.
absl::Status WriteAllLists(Client& client, const v1::RecommendRequest& request);

}  // namespace rosenets::cli
