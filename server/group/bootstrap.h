// What a node with an empty store does before it follows the log.
#pragma once

#include <optional>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/time/time.h"

#include "server/group/log.h"
#include "storage/disk/folder.h"

namespace rosenets {

// Waits for the duration. False if the server is to stop.
using InterruptibleSleep = absl::FunctionRef<bool(absl::Duration)>;

// Discards the store in `folder`, and readies the folder to follow the log, which it creates if
// need be: with the group's model, and with a peer's snapshot if `log_has_hole` or the log has
// aged. It waits for NATS and for a peer as long as it takes, and gives Cancelled if the server is
// to stop.
absl::Status BootstrapFolder(const Log& log, std::optional<Model> model, bool log_has_hole,
                             Folder& folder, InterruptibleSleep sleep_for);

}  // namespace rosenets
