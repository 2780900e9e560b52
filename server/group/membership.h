// Decides whether a store may follow a log, and tells the operator what to do if it may not.
#pragma once

#include <optional>

#include "absl/status/statusor.h"

#include "server/group/log.h"
#include "storage/store/store.h"

namespace rosenets {

// Checks that the store can continue from its position, and describes the log. A store that is in
// no group joins this one if it holds the data that the log starts from, and founds the group if
// there is no log. The errors are:
//
//   FailedPrecondition  the log is another group's, or of another model
//   NotFound            the store's log is gone, or ends before the store's position
//   DataLoss            the log once held something else than the store applied
//   OutOfRange          what the store needs next has aged out
absl::StatusOr<LogInfo> CheckMembership(const Log& log, Store& store);

// Returns the error for a store that needs a message which the log should have but does not
// deliver: OutOfRange if another node has got past that message, and otherwise Aborted.
absl::Status ExplainHole(const Log& log, Store& store, std::string_view missing);

// Creates the log for a store that --refound is about to make, so that an empty node cannot create
// it first. It only warns if NATS cannot be reached. FailedPrecondition if the log is another
// group's.
absl::Status ClaimLog(const Log& log, Model model, uint64_t origin, int retention_days);

// Whether the store holds at least what its group had when it joined, or data of its own.
bool IsBootstrapped(Store& store);

// Whether the store may be discarded: it is not bootstrapped and holds only the start of the log,
// so it has never served.
bool IsDisposable(Store& store, const LogIdentity& identity);

// Returns DataLoss, with the remedy, for a store whose message at `position` differs from the
// log's.
absl::Status DivergedError(uint64_t position);

// Returns FailedPrecondition if `model` is given and is not the group's.
absl::Status CheckModel(const LogIdentity& identity, std::optional<Model> model);

}  // namespace rosenets
