// Reads the formats in which each line is a whole order: sequences, paths and baskets.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "absl/status/status.h"

#include "client/import/files/import_summary.h"
#include "client/import/files/order_spool.h"

namespace rosenets {

// Returns whether the first line is like "Item 1,Item 2,Item 3", or like "TID,Items" above longer
// rows.
bool HasHeaderOfBaskets(std::span<const RawRow> lines);

// Returns whether CSV lines without a header are baskets: they differ in length, and a product does
// not stay in one column as a table's values do.
bool LooksLikeBaskets(std::span<const RawRow> lines);

absl::Status ReadSequences(InputFile& file, Format format, uint32_t index, ImportSummary& summary,
                           OrderSpool& orders);

}  // namespace rosenets
