#include "client/import/text/csv.h"

#include <csv.h>

#include <algorithm>

#include "fmt/format.h"

#include "client/import/text/cells.h"
#include "core/base/status_macros.h"

namespace rosenets {
namespace {

// Fed a line at a time, so that a row's line is known.
class Parser {
 public:
  explicit Parser(char separator) {
    csv_init(&parser_, 0);
    csv_set_delim(&parser_, separator);
    csv_set_blk_size(&parser_, 64 << 10);
  }
  ~Parser() { csv_free(&parser_); }
  Parser(const Parser&) = delete;
  Parser& operator=(const Parser&) = delete;

  // True if the line ends a row.
  bool Feed(std::string_view line) {
    if (row_ended_) count_ = bytes_ = 0;
    row_ended_ = line.empty() && parser_.quoted == 0;
    bytes_ += line.size() + 1;
    for (const std::string_view part : {line, std::string_view("\n")}) {
      csv_parse(&parser_, part.data(), part.size(), OnCell, OnRow, this);
    }
    return row_ended_ = row_ended_ || parser_.quoted == 0;
  }

  Cells cells() const { return {cells_.data(), std::min(count_, kMaxCells)}; }
  bool too_large() const {
    return large_cell_ || parser_.entry_pos > kMaxCellBytes || count_ > kMaxCells ||
           bytes_ > 2 * kMaxLineBytes;
  }

 private:
  static void OnCell(void* text, size_t size, void* data) {
    auto& self = *static_cast<Parser*>(data);
    self.large_cell_ |= size > kMaxCellBytes;
    if (self.count_++ >= kMaxCells) return;
    if (self.cells_.size() < self.count_) self.cells_.emplace_back();
    self.cells_[self.count_ - 1] = Trim({static_cast<const char*>(text), size});
  }

  static void OnRow(int /*terminator*/, void* data) {
    static_cast<Parser*>(data)->row_ended_ = true;
  }

  csv_parser parser_{};
  std::vector<std::string> cells_;
  size_t count_ = 0;
  size_t bytes_ = 0;
  bool row_ended_ = false;
  bool large_cell_ = false;
};

// libcsv forgives a stray quote by reading on in the same cell, so a quote that is never closed
// swallows rows until the next one. A cell of several lines must therefore be quoted by the rules.
bool QuotedByTheRules(std::string_view row, char separator) {
  csv_parser parser{};
  csv_init(&parser, CSV_STRICT);
  csv_set_delim(&parser, separator);
  csv_set_blk_size(&parser, 64 << 10);
  const bool strict =
      csv_parse(&parser, row.data(), row.size(), nullptr, nullptr, nullptr) == row.size();
  csv_free(&parser);
  return strict;
}

// A cell loses its quotes only if it is quoted as a whole, as after a spreadsheet has saved it.
std::vector<std::string> SplitAtEachTab(std::string_view line) {
  std::vector<std::string> cells;
  for (size_t at = 0; at <= line.size() && cells.size() <= kMaxCells;) {
    const std::string_view part = line.substr(at, line.find('\t', at) - at);
    at += part.size() + 1;
    const std::string_view cell = Trim(part);
    Parser parser('\t');
    const bool quoted = cell.starts_with('"') && QuotedByTheRules(cell, '\t') && parser.Feed(cell);
    cells.emplace_back(quoted ? parser.cells()[0] : cell);
  }
  return cells;
}

// Many programs that write tabs quote nothing, so their quotes are text.
bool HasQuotesAsText(std::string_view line, CsvDialect dialect) {
  return dialect.separator == '\t' && line.size() <= kMaxCellBytes &&
         line.find('"') != std::string_view::npos &&
         (!dialect.quotes || !QuotedByTheRules(line, '\t'));
}

}  // namespace

std::vector<std::string> SplitCsvLine(std::string_view line, char separator) {
  if (HasQuotesAsText(line, {separator})) return SplitAtEachTab(line);
  Parser parser(separator);
  parser.Feed(line);
  return {parser.cells().begin(), parser.cells().end()};
}

absl::Status ForEachCsvRow(TextFile& file, CsvDialect dialect, uint64_t skip_lines,
                           VisitRow visit) {
  constexpr std::string_view kOpenQuote =
      "a quote that opens in this row is not closed. Close it, or double it if it is part of the "
      "text.";
  Parser parser(dialect.separator);
  skip_lines += file.line_number();
  uint64_t first_line = 0;
  std::string earlier_lines;
  while (true) {
    std::string_view line;
    ASSIGN_OR_RETURN(const bool more, file.ReadLine(line));
    if (!more)
      return earlier_lines.empty() ? absl::OkStatus() : file.ErrorAt(first_line, kOpenQuote);
    if (file.line_number() <= skip_lines) continue;
    if (earlier_lines.empty()) first_line = file.line_number();
    if (earlier_lines.empty() && HasQuotesAsText(line, dialect)) {
      const std::vector<std::string> cells = SplitAtEachTab(line);
      if (!std::ranges::all_of(cells, &std::string::empty))
        RETURN_IF_ERROR(visit(first_line, cells));
      continue;
    }

    const bool ends_row = parser.Feed(line);
    if (parser.too_large()) {
      return file.ErrorAt(first_line,
                          fmt::format("the row is past the limit of {} MiB in a cell or {} cells. "
                                      "Look for a quote that is not closed.",
                                      kMaxCellBytes >> 20, kMaxCells));
    }
    if (!ends_row || !earlier_lines.empty()) earlier_lines.append(line).push_back('\n');
    if (!ends_row) continue;
    if (!earlier_lines.empty() &&
        !QuotedByTheRules(std::exchange(earlier_lines, {}), dialect.separator)) {
      return file.ErrorAt(first_line, kOpenQuote);
    }
    if (!std::ranges::all_of(parser.cells(), &std::string::empty))
      RETURN_IF_ERROR(visit(first_line, parser.cells()));
  }
}

}  // namespace rosenets
