// Passes over the comments at the top of a file.
#pragma once

#include <cstdint>

#include "client/import/layouts/column.h"
#include "client/import/text/text_file.h"

namespace rosenets {

// Skips the leading lines that start with #, // or %, and returns how many there were. A comment
// that is the table's header stays.
uint64_t SkipComments(TextFile& file, TableKind kind, const ColumnFlags& flags);

}  // namespace rosenets
