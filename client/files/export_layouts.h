// Describes the tables that each platform exports. To support another, add an entry to
// export_layouts.cc. The meaning of the usual statuses is in platforms/rules.h.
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

// Each string other than `name` and `blanks` is a list of folded words (see IsOneOf and Fold).
// Whatever an entry leaves unset is detected as for any other table.
struct ExportLayout {
  std::string_view name;
  TableKind kind = TableKind::kOrders;
  // A header has this layout if it contains one name from each of these lists.
  std::vector<std::string_view> signature;
  // The names of the columns, with the preferred name first.
  std::vector<std::pair<Column, std::string_view>> columns;

  std::string_view blanks;              // What it writes for an empty cell.
  std::optional<DateOrder> date_order;  // For a file whose dates do not tell.
  std::optional<ListStyle> list;        // How one cell lists an order's products.
  std::string_view cancelled;           // Statuses in addition to the usual ones.
  std::string_view unpaid;

  std::string_view sales;    // If given, the events that are purchases, in place of the usual.
  std::string_view returns;  // With `sales`. Other events are the platform's own bookkeeping.
  // If set, returns whether a line that has no product id is a tip rather than a product.
  bool (*is_tip)(std::string_view title, bool requires_shipping) = nullptr;
  bool has_order_rows = false;   // Whether a row without a product speaks for its whole order.
  std::string_view footers;      // Parts of the words in lines that follow the table.
  std::string_view unpublished;  // Of a catalog: statuses, beside the usual ones.
};

// Returns the layout whose signature is among these folded column names. For any other table it
// returns an empty layout without a name.
const ExportLayout& DetectExportLayout(TableKind kind, std::span<const std::string> folded);

}  // namespace rosenets
