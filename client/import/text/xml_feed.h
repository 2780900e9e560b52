// Reads a feed in RSS or Atom, such as Google Merchant Center takes, as the rows of a table.
#pragma once

#include <cstdint>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

#include "client/import/text/csv.h"
#include "client/import/text/text_file.h"

namespace rosenets {

// Returns whether a file that begins with `start` is XML.
bool IsXml(std::string_view start);

// Visits each item of the feed, with the line that it starts on and one cell for each of `names`.
// A cell is the text of the item's child of that name. A child with a prefix, such as g:id, wins
// over one without, and repeats of product_type are joined with bars. Deeper elements, such as the
// price within g:shipping, are ignored. The limits are those of XmlParser.
absl::Status ForEachFeedItem(TextFile& file, Cells names, VisitRow visit);

}  // namespace rosenets
