// Finds out how much more memory this process can allocate.
#pragma once

#include <cstdint>

#include "storage/disk/files.h"

namespace rosenets {

// Returns the least of what the machine has available, what each of the process's control groups
// (version 1 or 2) leaves it, and what its resource limits leave it. A limit that cannot be read
// counts as none. `root` is the folder that holds proc/ and sys/.
uint64_t AvailableMemory(const Path& root = "/");

}  // namespace rosenets
