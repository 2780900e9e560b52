// Asks the server whether it already holds a file's orders under other ids.
#pragma once

#include "absl/status/status.h"

#include "client/client.h"
#include "client/import/files/order_spool.h"

namespace rosenets::cli {

// Returns FailedPrecondition, with the remedy, if most of a sample of the orders would count twice.
absl::Status CheckForDuplicateImport(Client& client, OrderSpool& orders);

}  // namespace rosenets::cli
