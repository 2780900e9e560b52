// Error messages for damaged data. The right remedy depends on what was being read, so callers
// choose it.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"

#include "core/base/bytes.h"

namespace rosenets {

// Returns a DataLoss error that suggests only remedies which are safe whatever is damaged.
absl::Status Damaged(std::string_view what);

// Returns the `what` of a status from Damaged(), or the message of any other status.
std::string CauseOf(const absl::Status& status);

// For an error from reading the records, which --rebuild cannot repair: advises a restore or a
// salvage instead. Errors other than DataLoss are unchanged.
absl::Status WithSalvageAdvice(const absl::Status& status);

// Returns `value` if `in` has read all of its bytes without a fault.
template <typename T>
absl::StatusOr<T> Checked(const ByteReader& in, std::string_view what, T value) {
  if (!in.done()) return Damaged(std::string(what) + " cannot be decoded");
  return value;
}

}  // namespace rosenets
