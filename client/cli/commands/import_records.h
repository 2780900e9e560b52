// Sends what order files hold beside orders: the merges of user ids with emails, and the other
// records of an export.
#pragma once

#include <cstdint>

#include "absl/status/statusor.h"

#include "client/cli/commands/session.h"
#include "client/client.h"
#include "client/import/files/order_spool.h"

namespace rosenets::cli {

// Sends an export's settings and erasure marks, which must come before its orders. Returns whether
// the store knows of erasures that the files do not. If it knows none, every order and merge in the
// files was kept or accepted after those erasures.
absl::StatusOr<bool> SendSettingsAndErasures(Client& client, OrderSpool& orders);

// Sends the rest, which must come after the orders.
absl::Status SendCatalogMergesAndTuning(Client& client, OrderSpool& orders, bool newer_erasures,
                                        bool fill_missing, Written& written);

}  // namespace rosenets::cli
