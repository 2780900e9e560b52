// An Excel workbook as a source of rows.
#pragma once

#include "client/import/text/input_file.h"

namespace rosenets {

// `start` is what has been read of `bytes`.
absl::StatusOr<std::unique_ptr<InputFile>> OpenWorkbookFile(FileBytes bytes, std::string start);

}  // namespace rosenets
