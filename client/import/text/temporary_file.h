// Temporary files in $TMPDIR. They are unlinked at once, so nothing is left behind however the
// process ends.
#pragma once

#include <cstdio>
#include <memory>

#include "absl/status/statusor.h"

namespace rosenets {

using TemporaryFile = std::unique_ptr<FILE, int (*)(FILE*)>;

absl::StatusOr<TemporaryFile> OpenTemporaryFile();

// Returns the error for a failed read or write of a temporary file, with the cause from errno.
absl::Status TemporaryFileFailure();

}  // namespace rosenets
