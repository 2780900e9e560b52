// Checks a store's derived data against its orders.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

#include "storage/store/store.h"

namespace rosenets {

// Long operations call this often, and stop with the error that it returns.
using Proceed = absl::FunctionRef<absl::Status()>;

struct Verification {
  std::vector<std::string> differences;  // Empty if the store is sound.
  uint64_t orders = 0;
  uint64_t digest = 0;
  uint64_t recomputed_digest = 0;
};

// Reads every table, recomputes the customers and the graph from the orders, and compares them with
// those in memory. It needs room for a second graph. Writes wait only at its start.
absl::StatusOr<Verification> Verify(Store& store, Proceed proceed = absl::OkStatus);

// Reads every table, and returns the sum that State::records_digest should be.
absl::StatusOr<uint64_t> ScanAndDigest(const Database& database, const Database::Snapshot& snapshot,
                                       Proceed proceed);

}  // namespace rosenets
