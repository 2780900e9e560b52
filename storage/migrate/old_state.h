// Reads the state record of any format.
#pragma once

#include <string_view>

#include "absl/status/statusor.h"

#include "storage/disk/database.h"
#include "storage/disk/state.h"

namespace rosenets {

// For formats 1 to 3 alone.
absl::StatusOr<State> DecodeOldState(std::string_view value);

// Like ReadState(), for a database of this format.
absl::StatusOr<State> ReadStateOfFormat(const Database& database, int format);

}  // namespace rosenets
