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

inline constexpr size_t kMaxCellBytes = size_t{1} << 20;
inline constexpr size_t kMaxCells = 10'000;

using Cells = std::span<const std::string>;  // Trimmed.

struct CsvDialect {
  char separator = ',';
  // With tabs: whether quotes may enclose tabs and line breaks. Even then, a line whose quotes
  // break the rules of CSV is split at each tab.
  bool quotes = true;
};

// Splits a single line into cells. It is used to find the header.
std::vector<std::string> SplitCsvLine(std::string_view line, char separator);

// Skips the next `skip_lines` lines, then visits each row that has any text, with the line that it
// starts on.
absl::Status ForEachCsvRow(TextFile& file, CsvDialect dialect, uint64_t skip_lines,
                           absl::FunctionRef<absl::Status(uint64_t line, Cells cells)> visit);

}  // namespace rosenets
