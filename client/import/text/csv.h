// Reads CSV and other delimited text, through libcsv.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

#include "client/import/text/text_file.h"

namespace rosenets {

// Splits a single line into cells. It is used to find the header.
std::vector<std::string> SplitCsvLine(std::string_view line, char separator);

// As InputFile::ForEachRow().
absl::Status ForEachCsvRow(TextFile& file, CsvDialect dialect, uint64_t skip_lines, VisitRow visit);

}  // namespace rosenets
