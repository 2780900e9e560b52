// Describes the tables that platforms export. To support another, add an entry to order_layouts.cc
// or catalog_layouts.cc, and a sample file to tests/inputs/platforms. The meaning of the usual
// statuses is in core/platforms/.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "client/import/layouts/column.h"
#include "client/import/text/dates.h"
#include "client/import/text/lists.h"

namespace rosenets {

// A list of folded words, separated by spaces, with the preferred one first (see IsOneOf and Fold).
using Words = std::string_view;
// A role may occur twice. The second list is then used only if the first matches nothing.
using ColumnWords = std::vector<std::pair<Column, Words>>;

// How a row that is a whole order holds its lines, as "key: value" pairs within cells.
struct PackedLines {
  std::string_view columns;  // A regular expression for the folded names of those cells' columns.
  std::string_view key;      // One that captures a key, and matches all between two values.
  Words first_key;           // Where one cell has several lines: the key that starts each.
  ColumnWords keys;          // The first key of each list that has a value is used.
};

enum class VariantLayout : uint8_t {
  kOwnRows,      // Each row stands alone. A column may name its parent, or list its variants.
  kUnderHandle,  // A product's rows are adjacent and share kHandle. The first one describes it.
  kBlankHandle,  // The same, but only the first row has the handle.
  kSkusInCell,   // A row is a product, and its SKU cell lists its variants with commas.
};

// Whatever an entry leaves unset is detected as for any other table.
struct ExportLayout {
  std::string_view name;
  std::string_view platform;  // Stored with each order, so it must never change.
  // A header has this layout if it contains one name from each of these lists.
  std::vector<Words> signature;
  // If set, the export cannot be used, and this completes the sentence "FILE is NAME, ...".
  std::string_view refusal;
  ColumnWords columns;
  Words ignored;  // Columns whose names would be misunderstood.

  std::string_view blanks;              // What it writes for an empty cell, separated by spaces.
  bool quotes = true;                   // See CsvDialect.
  std::optional<DateOrder> date_order;  // For a file whose dates do not tell.
  char decimal_mark = 0;                // For a file whose prices do not tell. See ReadAmount.
  std::string_view currency;  // A regular expression that finds the code in or above the header.
  Words footers;              // Parts of the words in lines that follow the table.

  // Orders.
  std::optional<ListStyle> list = ListStyle::kNone;  // How one cell lists an order's products.
  std::optional<PackedLines> packed;
  Words cancelled;  // Statuses in addition to the usual ones.
  Words unpaid;
  bool other_statuses_are_paid = false;  // Whether those two lists are complete.

  // If `sales` is given, it replaces the usual events, and any event that is not listed here is the
  // platform's own bookkeeping.
  Words sales;
  Words returns;                // Events that are orders of their own.
  Words refunds;                // Events that take units off the order that they name.
  bool has_gift_cards = false;  // Whether a line that ships nothing may be one.
  // If set, returns whether a line that has no product id is a tip rather than a product.
  bool (*is_tip)(std::string_view title, bool requires_shipping) = nullptr;
  bool has_order_rows = false;   // Whether a row without a product speaks for its whole order.
  bool merges_user_ids = false;  // Whether kUserId is merged with the email.

  // Catalogs.
  VariantLayout variants = VariantLayout::kOwnRows;
  bool always_has_parent = false;  // Whether a handle is the parent even of a single row.
  Words variant_rows;  // Values of kRowType. The row above a product's variants is only a parent.
  Words picture_rows;
  Words parent_rows;
  Words priced_rows;  // Those that nobody can buy without a price.
  Words unpublished;  // Statuses in addition to the usual ones.
  Words live;
  Words in_stock;
  bool category_slashes = false;  // Whether it writes "A > B" as "A/B".
  // Templates for a link and an image that the file does not give whole. {WORDS} is the cell in the
  // column with one of those names, and {} is the image's own cell.
  std::string_view link;
  std::string_view image;
};

// The first entry that fits a header is used.
const std::vector<ExportLayout>& OrderLayouts();
const std::vector<ExportLayout>& CatalogLayouts();

// Returns the layout whose signature is among these folded column names. For any other table it
// returns a layout without a name.
const ExportLayout& DetectExportLayout(TableKind kind, std::span<const std::string> folded);

// Returns whether a catalog's cell of status or visibility hides the product, or nullopt if it is
// not known to say either.
std::optional<bool> HidesProduct(std::string_view cell, const ExportLayout& layout);

}  // namespace rosenets
