// Keeps a node's store and the erasures in its backup folder in step.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "server/group/bootstrap.h"
#include "server/node/node.h"

namespace rosenets {

// Returns the command that erases the customers who have these ids.
ForgetCustomer CommandToForget(Node& node, const std::vector<std::string>& ids);

// Returns a function like `apply`, which reports an erasure as done only once it is also in the
// node's archive.
Pipeline::Apply WithArchive(Node& node, Pipeline::Apply apply);

// Returns all that the archives in these backup folders hold, of any store.
ErasureMarks ReadArchives(const std::vector<Path>& backup_dirs);

// How the store's folder was filled at this start.
enum class FilledBy : uint8_t { kNothing, kRestore, kSalvageOrRefound };

// Before the node serves: applies the erasures that those archives hold for its store and that the
// store lacks, and has its own archive record those that it lacks.
//
// If the folder was just filled, a damaged file of an archive is an error. A node of a
// group waits until it has the erasures, or can write them.
absl::Status ApplyArchivedErasures(Node& node, const std::vector<Path>& backup_dirs,
                                   FilledBy filled_by, InterruptibleSleep sleep_for);

}  // namespace rosenets
