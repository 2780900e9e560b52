// Files in which each line is a whole order: sequences, paths and baskets.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "absl/status/status.h"

#include "client/files/import_summary.h"
#include "client/files/order_spool.h"

namespace rosenets {

// Whether the first line is such as "Item 1,Item 2,Item 3", or "TID,Items" over longer rows.
bool HasHeaderOfBaskets(std::span<const std::string> lines);

// Whether lines of CSV without a header are baskets: they differ in length, and their products keep
// to no column, as a table's values do.
bool LooksLikeBaskets(std::span<const std::string> lines);

absl::Status ReadSequences(TextFile& file, Format format, uint32_t index, ImportSummary& summary,
                           OrderSpool& orders);

}  // namespace rosenets
