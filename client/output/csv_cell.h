// Writes CSV cells that are safe to open in a spreadsheet.

#pragma once

#include <string>
#include <string_view>

namespace rosenets::cli {

// Returns one cell, quoted if necessary. An apostrophe is put before anything that would start a
// formula. That includes text after a semicolon, a tab or a line break, where a spreadsheet in
// another locale starts a new cell.
std::string CsvCell(std::string_view text);

}  // namespace rosenets::cli
