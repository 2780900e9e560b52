// Whether a store may follow a log.
#pragma once

#include <optional>

#include "absl/status/statusor.h"

#include "server/group/log.h"
#include "storage/store/store.h"

namespace rosenets {

// Describes the log, having checked that the store can go on from its position. A store that is in
// no group joins this one if it holds what the log starts from, and founds it if there is none.
//
//   FailedPrecondition  the log is another group's, or of another model
//   NotFound            the store's log is gone, or ends before the store's position
//   DataLoss            the log once held something else than the store applied
//   OutOfRange          what the store needs next has aged out
absl::StatusOr<LogInfo> CheckMembership(const Log& log, Store& store);

// For a store that needs a message which the log should have, and does not give. OutOfRange if the
// group has gone on past it, and otherwise Aborted.
absl::Status ExplainHole(const Log& log, Store& store, std::string_view missing);

// Creates the log for a store that --refound is about to make, so that an empty node cannot create
// it first. It only warns if NATS cannot be reached. FailedPrecondition if the log is another
// group's.
absl::Status ClaimLog(const Log& log, Model model, uint64_t origin, int retention_days);

// Whether the store holds at least what its group had when it joined, or data of its own.
bool IsBootstrapped(Store& store);

// Whether it is not filled, and has nothing but the start of the log. So it has never served.
bool IsDisposable(Store& store, const LogIdentity& identity);

// DataLoss, with the remedy.
absl::Status DivergedError(uint64_t position);

// FailedPrecondition if `model` is given and is not the group's.
absl::Status CheckModel(const LogIdentity& identity, std::optional<Model> model);

}  // namespace rosenets
