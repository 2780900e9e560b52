// One run of a sync: it makes the store's orders and products those of the shop.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

#include "client/client.h"
#include "client/sync/shop_api.h"
#include "client/sync/shop_connection.h"

namespace rosenets::cli {

struct SyncOptions {
  bool full = false;        // Otherwise the first run is a full one, and then one each day.
  bool force = false;       // Whether to delete however much the shop lacks.
  absl::Duration interval;  // Until the next run, if there will be one.
  std::string webhook_url;
  std::vector<std::string> webhook_secrets;
};

struct SyncResult {
  bool full = false;
  uint64_t orders = 0;    // New or changed.
  uint64_t products = 0;  // Read.
  uint64_t deleted = 0;   // Of both.
  uint64_t hidden = 0;    // Products that only orders have named.
  int webhooks = 0;       // Created or switched on.
  // What went wrong without ending the run: a record that was left out, or the webhooks.
  absl::Status fault;
};

// A run lists the ids of what has changed since the last complete one, and reads those records. A
// full run lists all ids, and reads every product and each order that differs from the stored one.
//
// A record is deleted only after all listings have succeeded, and only if the shop was asked for it
// by its id and did not have it. Every write can be repeated, and the run is noted last, so it may
// be killed at any moment.
absl::StatusOr<SyncResult> RunSync(ShopApi& api, Client& client, const SyncOptions& options,
                                   const Notify& notify);

}  // namespace rosenets::cli
