// Implements `recommend --all`, which writes a list for every customer.

#pragma once

#include "absl/status/status.h"

#include "client/client.h"

namespace rosenets::cli {

// Sends `request` once for every customer with an id, and writes the lists to standard output as
// CSV. Memory holds one batch at a time, and the titles of the products listed so far.
absl::Status WriteAllLists(Client& client, const v1::RecommendRequest& request);

}  // namespace rosenets::cli
