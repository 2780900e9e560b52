// What is said about damage. The remedy depends on what was being read, which only a caller knows.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace rosenets {

// DataLoss, with remedies that are safe to try whatever is damaged.
absl::Status Damaged(std::string_view what);

// The `what` of such a status; of any other, its message.
std::string CauseOf(const absl::Status& status);

// For the outcome of reading the records, which --rebuild cannot fix. Changes only DataLoss.
absl::Status WithSalvageAdvice(const absl::Status& status);

}  // namespace rosenets
