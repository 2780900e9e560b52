// Prepares a node that has an empty store to follow its group's log.
#pragma once

#include <optional>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/time/time.h"

#include "server/group/log.h"
#include "storage/disk/folder.h"

namespace rosenets {

// Sleeps for the duration. Returns false, possibly early, if the server has been told to stop.
using InterruptibleSleep = absl::FunctionRef<bool(absl::Duration)>;

// Discards the store in `folder` and prepares the folder to follow the log, creating the log if
// there is none. The folder gets the group's model. It also gets a peer's snapshot if the log alone
// cannot fill it: if `log_has_hole`, if entries have aged out, or if the group began with data.
// Waits for NATS and for a peer without a time limit, and returns Cancelled if the server is told
// to stop.
absl::Status BootstrapFolder(const Log& log, std::optional<Model> model, bool log_has_hole,
                             Folder& folder, InterruptibleSleep sleep_for);

}  // namespace rosenets
