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

// Before the node serves. If its store is a fresh copy, this applies the erasures that those
// archives hold for it, and a damaged file of an archive is an error. A node of a group then waits
// until it has the erasures, or can write them. Any other store applies none, so that an erasure on
// a trial restore does not reach the store in use.
//
// It also has the node's own archive record the marks that it lacks.
absl::Status ApplyArchivedErasures(Node& node, const std::vector<Path>& backup_dirs,
                                   InterruptibleSleep sleep_for);

// Applies the erasures that the node's archive holds for these stores, whose export is coming in.
absl::Status InheritErasures(Node& node, const std::set<std::string>& store_ids);

}  // namespace rosenets
