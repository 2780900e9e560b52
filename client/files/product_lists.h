// Telling whether a table's product column lists whole orders.
#pragma once

#include "client/files/table_header.h"
#include "client/text/lists.h"

namespace rosenets {

// By the header's sample. Names hold bars, commas and brackets too, so a separator alone is not
// enough: a column must count the entries, or they must change places, or the name be a plural.
ListStyle DetectListStyle(const Header& header);

}  // namespace rosenets
