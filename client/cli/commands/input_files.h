// Reads the files that a command was given, and tells the user how they were read.
#pragma once

#include <span>
#include <string>

#include "absl/status/statusor.h"

#include "client/import/files/catalog_file.h"
#include "client/import/files/import_summary.h"
#include "client/import/files/order_spool.h"

namespace rosenets::cli {

// Reads order files, with a progress bar. The import summary is printed to standard error whether
// or not the reading succeeds.
absl::StatusOr<Format> ReadOrders(std::span<const std::string> files, ImportSummary& summary,
                                  OrderSpool& orders);

// Reads catalog files, and prints the import summary in the same way.
absl::StatusOr<CatalogFiles> ReadCatalogs(std::span<const std::string> files,
                                          ImportSummary& summary);

// Returns `cause` with "Nothing was imported." added to its message.
absl::Status NothingImported(const absl::Status& cause);

// Names those of the products that lists leave out as fees.
void PrintFees(std::span<const ProductUpdate> products);

}  // namespace rosenets::cli
