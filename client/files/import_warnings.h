// Noticing that a file was probably misread, whatever the cause.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/status.h"

#include "client/files/import_summary.h"
#include "client/files/table_header.h"
#include "core/shop/order.h"

namespace rosenets {

// Watches one file's lines as they were understood. Each sign also occurs in some sound files, so
// it gives a warning, with a few of those lines and the flag to try. Memory grows only with the
// products.
class ImportWarnings {
 public:
  static constexpr std::string_view kBadRow = "bad row";

  // `header` is null if the file is no table.
  ImportWarnings(std::string file, const Header* header)
      : file_(std::move(file)), header_(header) {}

  // A row that is kept, with all of its lines.
  void AddKeptRow(uint64_t line_number, const Order& row);
  // A row that is not, and the column that decided so.
  void AddDroppedRow(uint64_t line_number, const Order& row, std::string_view reason,
                     std::optional<Column> column);

  // Adds the warnings to the notes. An error if all that is left of most rows is returns.
  absl::Status Report(ImportSummary& summary) const;

 private:
  // Of a line's order, customer and product; zero for none.
  using Hashes = std::array<uint64_t, 3>;
  struct Dropped {
    uint64_t rows = 0;
    std::optional<Column> column;
  };

  std::string Remedy(Column column) const;
  std::string MostRowsDropped() const;
  std::string OneIdDominates() const;
  std::string ProductsOccurOnce() const;
  std::vector<std::string> UnusedColumns() const;

  std::string file_;
  const Header* header_;
  uint64_t rows_kept_ = 0;
  uint64_t rows_dropped_ = 0;
  uint64_t lines_ = 0;
  bool bought_ = false;
  std::map<std::string, Dropped, std::less<>> dropped_;  // By reason.
  std::vector<Hashes> sample_;                           // Drawn evenly from all lines.
  absl::flat_hash_map<uint64_t, bool> recurs_;           // By product.
  std::vector<std::string> shown_;
};

}  // namespace rosenets
