// Detects tables that list each order's products in one cell.
#pragma once

#include "client/import/layouts/table_header.h"
#include "client/import/text/lists.h"

namespace rosenets {

// Decides from the sampled rows whether each cell of the product column lists a whole order.
// Product names contain bars, commas and brackets too, so a separator alone is not enough: another
// column must count the entries, or the entries must change position between rows, or the column
// must have a plural name.
ListStyle DetectListStyle(const Header& header);

}  // namespace rosenets
