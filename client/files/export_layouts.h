// What is known about each platform's tables. To add one, add an entry to platforms.cc.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "client/files/column.h"
#include "client/text/dates.h"
#include "client/text/lists.h"

namespace rosenets {

// Each text but `name` and `blanks` is a vocabulary of folded words (see words.h and Fold). What
// an entry leaves unsaid is guessed, as for any table.
struct ExportLayout {
  std::string_view name;
  TableKind kind = TableKind::kOrders;
  // A header is this platform's if it has one name of each.
  std::vector<std::string_view> signature;
  // The preferred name first.
  std::vector<std::pair<Column, std::string_view>> columns;

  std::string_view blanks;              // What it writes for an empty cell.
  std::optional<DateOrder> date_order;  // For a file whose dates do not tell.
  std::optional<ListStyle> list;        // How one cell lists an order's products.
  std::string_view cancelled;           // Statuses, beside the usual ones.
  std::string_view unpaid;

  std::string_view sales;    // If given, the events that are purchases, in place of the usual.
  std::string_view returns;  // With `sales`. Other events are the platform's own bookkeeping.
  // If set, returns whether a line that has no product id is a tip rather than a product.
  bool (*is_tip)(std::string_view title, bool requires_shipping) = nullptr;
  bool has_order_rows = false;   // Whether a row without a product speaks for its whole order.
  std::string_view footers;      // Parts of the words in lines that follow the table.
  std::string_view unpublished;  // Of a catalog: statuses, beside the usual ones.
};

// The one whose marks are among these folded names. For other tables, one with no name that says
// nothing.
const ExportLayout& DetectExportLayout(TableKind kind, std::span<const std::string> folded);

}  // namespace rosenets
