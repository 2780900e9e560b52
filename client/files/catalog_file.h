// Reads a shop's catalog file into product updates.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "client/files/import_summary.h"
#include "core/shop/catalog.h"

namespace rosenets {

// The file may be a table, a workbook or JSON. An empty cell leaves its field unset, so that the
// stored value is kept. Returns an error if the file holds no product.
absl::StatusOr<std::vector<ProductUpdate>> ReadCatalogFile(const std::string& path,
                                                           ImportSummary& summary);

// Removes the hidden entries of a product that also has a live entry under another parent, which
// happens when a product is copied to a draft.
void PreferLiveEntries(std::vector<ProductUpdate>& updates);

}  // namespace rosenets
