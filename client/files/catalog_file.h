// Reading a shop's list of products.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "client/files/import_summary.h"
#include "core/shop/catalog.h"

namespace rosenets {

// A table, a workbook or JSON. An empty cell leaves its field as it is. It is an error if the file
// holds no product.
absl::StatusOr<std::vector<ProductUpdate>> ReadCatalogFile(const std::string& path,
                                                           ImportSummary& summary);

// Where a product stands both hidden and live under different parents, as after a copy to a draft,
// drops the hidden entries.
void PreferLiveEntries(std::vector<ProductUpdate>& updates);

}  // namespace rosenets
