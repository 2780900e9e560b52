// Reads order files of every format, for `import` and `eval`.
#pragma once

#include <memory>
#include <span>
#include <string>

#include "absl/status/statusor.h"

#include "client/import/files/import_summary.h"
#include "client/import/files/order_spool.h"

namespace rosenets {

// Reads and checks all of the files into `orders`. Returns OutOfRange if they hold no purchase,
// unless they are an empty JSON list. Returns the last file's format.
absl::StatusOr<Format> ReadOrderFiles(std::span<const std::string> paths, ImportSummary& summary,
                                      OrderSpool& orders);

// Opens a file. In a workbook it selects the sheet that fits `kind`, and notes that in `summary`.
absl::StatusOr<std::unique_ptr<InputFile>> OpenExport(const std::string& path, TableKind kind,
                                                      ImportSummary& summary);

// Detects the format from the file's first lines or, failing that, from its name.
absl::StatusOr<Format> DetectFormat(InputFile& file);

}  // namespace rosenets
