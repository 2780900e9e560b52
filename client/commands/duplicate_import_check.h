// Noticing that a store holds a file's orders already, under other ids.
#pragma once

#include "absl/status/status.h"

#include "client/client.h"
#include "client/files/order_spool.h"

namespace rosenets::cli {

// An order is known by its customer and its id, and one without an id gets one that is derived from
// its content. If the file is then read with another customer, order or time column, the store sees
// no duplicate and no conflict, and counts all twice. FailedPrecondition if that would happen to
// most of a sample. It takes the admin's role to see, and is OK without.
absl::Status CheckForDuplicateImport(Client& client, OrderSpool& orders);

}  // namespace rosenets::cli
