#include "client/files/table_reader.h"

#include <algorithm>
#include <set>

#include "fmt/format.h"

#include "client/files/column_names.h"
#include "client/text/cells.h"
#include "client/text/lists.h"
#include "core/base/bytes.h"
#include "core/base/status_macros.h"
#include "core/shop/limits.h"
#include "platforms/rules.h"

namespace rosenets {
namespace {

// Rows of one order share all of this but the customer, whose blanks sort first.
std::string GroupKey(uint32_t file, const TableRow& row) {
  ByteWriter key;
  key.Sortable(file).Text(row.order_id);
  if (!row.order_id.empty()) return key.Finish();
  if (row.customer_id.empty()) return key.Text("").Sortable(row.line_number).Finish();
  const absl::Time time =
      row.time.day_first.value_or(row.time.month_first.value_or(absl::UnixEpoch()));
  return key.Text(row.customer_id).Flag(row.time.day_first.has_value()).Time(time).Finish();
}

// Whether some column gives the length of each list, and those vary.
bool IsCounted(const Header& header, std::span<const Cells> rows,
               std::span<const std::vector<std::string>> lists) {
  std::set<size_t> lengths;
  for (const std::vector<std::string>& list : lists) lengths.insert(list.size());
  if (rows.size() < 3 || lengths.size() < 2) return false;
  for (size_t index = 0; index < header.names().size(); ++index) {
    const auto counts = [&](Cells cells, const std::vector<std::string>& list) {
      return ReadQuantity(cells[index]).value_or(-1) == std::ssize(list);
    };
    const bool is_id =
        index == header.IndexOf(Column::kOrder) || index == header.IndexOf(Column::kCustomer);
    if (!is_id && std::ranges::equal(rows, lists, counts)) return true;
  }
  return false;
}

// Decides from the sampled rows whether each cell of the product column lists a whole order.
// Product names contain bars, commas and brackets too, so a separator alone is not enough: another
// column must count the entries, or the entries must change position between rows, or the column
// must have a plural name.
ListStyle DetectListStyle(const Header& header) {
  if (header.layout().list) return *header.layout().list;
  std::vector<Cells> rows;
  std::set<std::string_view> orders;
  for (const Cells cells : header.sample()) {
    if (IsMissing(header.Cell(cells, Column::kProduct))) continue;
    rows.push_back(cells);
    orders.insert(header.Cell(cells, Column::kOrder));
  }
  const bool row_per_order = !header.Has(Column::kOrder) || 10 * orders.size() >= 9 * rows.size();
  const bool plural = header.IsNamed(Column::kProduct, column_names::kProducts);
  // The others are then bad rows, and none is cut up at its commas.
  const auto plainly_lists = [&](Cells cells) {
    return IsOneOf(header.Cell(cells, Column::kProduct).substr(0, 2), R"([' [" [{)");
  };
  if (2 * std::ranges::count_if(rows, plainly_lists) > std::ssize(rows))
    return ListStyle::kBrackets;
  // Any name has spaces, so only a flag splits at those.
  for (const ListStyle style : {ListStyle::kBrackets, ListStyle::kCounts, ListStyle::kLines,
                                ListStyle::kBars, ListStyle::kSemicolons, ListStyle::kCommas}) {
    std::vector<std::vector<std::string>> lists;
    for (const Cells cells : rows) {
      const auto list = SplitList(header.Cell(cells, Column::kProduct), style);
      if (!list) continue;
      lists.emplace_back();
      for (const ListEntry& entry : *list) lists.back().push_back(entry.name);
    }
    if (lists.empty() || 10 * lists.size() < 9 * rows.size()) continue;
    const size_t long_lists =
        std::ranges::count_if(lists, [](const auto& list) { return list.size() > 1; });
    const bool several = long_lists > 0;
    if (style == ListStyle::kBrackets || style == ListStyle::kCounts) {
      if (several || plural) return style;
    } else if (several && row_per_order &&
               (plural || IsCounted(header, rows, lists) ||
                (4 * long_lists >= lists.size() && EntriesChangePlaces(lists)))) {
      return style;
    }
  }
  return ListStyle::kNone;
}

}  // namespace

absl::Status TableReader::Read(TextFile& file, uint32_t index) {
  const ReadOptions& options = summary_.options();
  ASSIGN_OR_RETURN(const Header header, Header::Find(file, TableKind::kOrders, options.columns));
  tables_[index] = {.name = file.name(),
                    .time_column = header.Has(Column::kTime) ? header.NameOf(Column::kTime) : "",
                    .usual = header.layout().date_order};
  if (!header.Has(Column::kTime)) orders_.MarkUntimed(index);

  const ListStyle list = options.product_list ? *options.product_list : DetectListStyle(header);
  RowReader reader(&header, options.zone, list);
  ImportWarnings warnings(file.name(), &header);
  std::pair<std::string, std::string> above;  // The order and the customer of the row before.
  TableRow stated;                            // The last row that had a state.
  RETURN_IF_ERROR(ForEachCsvRow(
      file, header.separator(), header.lines_before_rows(), [&](uint64_t line, Cells cells) {
        if (header.IsNonDataRow(cells)) return absl::OkStatus();
        summary_.CountRow(file);
        RowReader::Result result{.error = header.CheckCellCount(cells), .order_unknown = true};
        if (result.error.empty()) result = reader.Read(cells);
        TableRow& row = result.row;
        row.line_number = line;
        if (!result.error.empty()) summary_.BadRow(file.name(), line, result.error, result.cause);
        // Some exports write even the order's id only on its first row.
        if (!result.order_unknown && !above.first.empty() && row.order_id.empty() &&
            row.customer_id.empty() && header.Cell(cells, Column::kTime).empty()) {
          std::tie(row.order_id, row.customer_id) = above;
        }
        if (row.state || (stated.state && row.order_id != stated.order_id)) stated = row;
        TrackForWarnings(result, stated, warnings);
        if (result.order_unknown) return absl::OkStatus();
        above = {row.order_id, row.customer_id};
        return AddRow(index, header, cells, result);
      }));
  Describe(file, header, list, reader.fallback_products());
  return warnings.Report(summary_);
}

void TableReader::Describe(const TextFile& file, const Header& header, ListStyle list,
                           uint64_t fallback_products) {
  summary_.notes.push_back(header.Describe(file));
  if (list != ListStyle::kNone) {
    summary_.notes.push_back(
        fmt::format("{} lists products, with {}. --product-list none takes each cell whole.",
                    Quote(header.NameOf(Column::kProduct)), NameOf(kListStyleNames, list)));
  }
  if (!header.Has(Column::kTime)) {
    summary_.notes.emplace_back(
        "It has no time column, so its rows keep their order. --time-column names one.");
  }
  if (!header.Has(Column::kCustomer)) {
    summary_.notes.emplace_back(
        "It has no customer column, so every order is a guest's. --customer-column names one.");
  }
  if (fallback_products > 0) {
    summary_.notes.push_back(fmt::format(
        "{} {} nothing in {}; the product's other id or its name stands in.", fallback_products,
        fallback_products == 1 ? "row has" : "rows have", Quote(header.NameOf(Column::kProduct))));
  }
}

void TableReader::TrackForWarnings(const RowReader::Result& result, const TableRow& stated,
                                   ImportWarnings& warnings) {
  if (result.expected) return;
  const TableRow& row = result.row;
  const Order seen{row.order_id, row.customer_id,
                   row.time.day_first ? row.time.day_first : row.time.month_first, result.lines};
  if (!result.error.empty() || !result.left_out.empty()) {
    warnings.AddDroppedRow(row.line_number, seen,
                           result.error.empty() ? result.left_out : ImportWarnings::kBadRow,
                           result.cause);
  } else if (stated.state == OrderState::kUnpaid) {
    warnings.AddDroppedRow(row.line_number, seen, fmt::format("status {}", Quote(stated.status)),
                           Column::kStatus);
  } else if (stated.state == OrderState::kCancelled && !HasReturn(seen)) {
    warnings.AddDroppedRow(row.line_number, seen, kCancelledReason, Column::kStatus);
  } else {
    warnings.AddKeptRow(row.line_number, seen);
  }
}

absl::Status TableReader::AddRow(uint32_t index, const Header& header, Cells cells,
                                 RowReader::Result& result) {
  TableRow& row = result.row;
  NoteDate(tables_[index], row, header.Cell(cells, Column::kTime));
  if (!result.left_out.empty()) summary_.LeaveOut(result.left_out);
  orders_.CountEmail(row.customer_id);
  orders_.CountCustomer(row.customer_id);
  for (const Line& line : result.lines) orders_.CountProduct(line.product_id);
  const std::string key = ByteWriter().Text(GroupKey(index, row)).Raw(row.customer_id).Finish();
  if (!result.left_out.empty() || !result.error.empty()) return rows_.Add(key, EncodeTableRow(row));

  if (result.lines.size() == 1 && result.lines[0].quantity > 0 &&
      (header.Has(Column::kTitle) || header.Has(Column::kCategory))) {
    orders_.AddProductDetails(result.lines[0].product_id, header.Cell(cells, Column::kTitle),
                              header.Cell(cells, Column::kCategory), header.ListsCategories());
  }
  for (Line& line : result.lines) {
    row.line = std::move(line);
    RETURN_IF_ERROR(rows_.Add(key, EncodeTableRow(row)));
  }
  return absl::OkStatus();
}

void TableReader::NoteDate(Table& table, const TableRow& row, std::string_view cell) {
  if (row.time.day_first == row.time.month_first) return;
  std::optional<Example>& example = !row.time.month_first ? table.only_day_first
                                    : !row.time.day_first ? table.only_month_first
                                                          : table.either;
  if (!example) example = {row.line_number, std::string(cell)};
}

absl::Status TableReader::SettleDateOrder(Table& table) {
  constexpr std::string_view kRemedy = "Pass --date-order day-first or --date-order month-first.";
  if (!table.either && !table.only_day_first && !table.only_month_first) return absl::OkStatus();
  bool day_first = table.only_day_first.has_value();
  bool month_first = table.only_month_first.has_value();
  if (const std::optional<DateOrder> stated = summary_.options().date_order) {
    month_first = !(day_first = *stated == DateOrder::kDayFirst);
  } else if (table.only_day_first && table.only_month_first) {
    return absl::InvalidArgumentError(
        fmt::format("{} has the day first on line {} ({}) and the month first on line {} ({}). {}",
                    table.name, table.only_day_first->line, Quote(table.only_day_first->cell),
                    table.only_month_first->line, Quote(table.only_month_first->cell), kRemedy));
  } else if (!day_first && !month_first && table.either) {
    for (const auto& [index, other] :
         tables_) {  // Files with the same column come from the same export.
      day_first |= other.time_column == table.time_column && other.only_day_first;
      month_first |= other.time_column == table.time_column && other.only_month_first;
    }
    if (day_first == month_first && table.usual) {
      day_first = *table.usual == DateOrder::kDayFirst;
    } else if (day_first == month_first) {
      return absl::InvalidArgumentError(fmt::format(
          "{} line {}: {} in column {} is ambiguous, and no other date tells day from month. {}",
          table.name, table.either->line, Quote(table.either->cell), Quote(table.time_column),
          kRemedy));
    }
  }
  table.date_order = day_first ? DateOrder::kDayFirst : DateOrder::kMonthFirst;
  summary_.notes.push_back(
      fmt::format("{}: dates are {}.", table.name, NameOf(kDateOrderNames, table.date_order)));
  return absl::OkStatus();
}

absl::Status TableReader::Finish() {
  for (auto& [index, table] : tables_) RETURN_IF_ERROR(SettleDateOrder(table));

  // Rows without a customer belong to their order's one customer. If several customers use the
  // same order id, each has an order of their own, and the blank rows are a guest's.
  std::string group;
  uint32_t index = 0;
  std::vector<TableRow> blank;
  std::vector<TableRow> named;
  const auto end_group = [&] {
    named.insert(named.end(), blank.begin(), blank.end());
    blank.clear();
    return AddOrder(index, named);
  };
  RETURN_IF_ERROR(rows_.ForEach([&](std::string_view key, std::string_view value) {
    TableRow row = DecodeTableRow(value);
    if (const std::string_view next = ByteReader(key).Text(); next != group) {
      RETURN_IF_ERROR(end_group());
      index = ByteReader(group = next).Sortable();
    } else if (!named.empty() && named.front().customer_id != row.customer_id) {
      RETURN_IF_ERROR(AddOrder(index, blank));
      RETURN_IF_ERROR(AddOrder(index, named));
    }
    std::vector<TableRow>& rows = row.customer_id.empty() ? blank : named;
    // Rows that are left out may be without number; a few thousand say all that they can.
    if (rows.size() <= kMaxOrderLines ||
        (!row.line.product_id.empty() && rows.size() <= 2 * kMaxOrderLines + 1)) {
      rows.push_back(std::move(row));
    }
    return absl::OkStatus();
  }));
  RETURN_IF_ERROR(end_group());
  rows_ = Spool();
  return absl::OkStatus();
}

absl::Status TableReader::BadOrder(const Table& table, const std::vector<TableRow>& rows,
                                   Column column, std::string_view cause) {
  for (const TableRow& row : rows) summary_.BadRow(table.name, row.line_number, cause, column);
  return absl::OkStatus();
}

// Builds one order from the rows in `pending`, and empties it.
absl::Status TableReader::AddOrder(uint32_t index, std::vector<TableRow>& pending) {
  std::vector<TableRow> rows = std::exchange(pending, {});
  if (rows.empty()) return absl::OkStatus();
  orders_.CountOrder();
  const Table& table = tables_[index];
  Order order{.order_id = rows.front().order_id, .customer_id = rows.front().customer_id};
  std::ranges::stable_sort(rows, {}, &TableRow::line_number);  // A list's entries share a line.

  TableRow stated;
  for (const TableRow& row : rows) {
    if (!stated.state) stated = row;
    const std::optional<absl::Time>& time = row.time.In(table.date_order);
    if (time && (!order.time || time < order.time)) order.time = time;
  }
  const auto misdated = std::ranges::find_if(rows, [&](const TableRow& row) {
    return !row.time.In(table.date_order) && (row.time.day_first || row.time.month_first);
  });
  const bool wrong_date_order = misdated != rows.end();
  std::erase_if(rows, [](const TableRow& row) { return row.line.product_id.empty(); });
  if (rows.empty()) return absl::OkStatus();

  if (wrong_date_order) {
    return BadOrder(table, rows, Column::kTime,
                    fmt::format("the date in column {} cannot be read {}", Quote(table.time_column),
                                NameOf(kDateOrderNames, table.date_order)));
  }
  if (rows.size() > kMaxOrderLines) {
    return BadOrder(table, rows, Column::kOrder,
                    fmt::format("the order has more than the limit of {} lines", kMaxOrderLines));
  }
  for (const TableRow& row : rows) order.lines.push_back(row.line);
  const uint64_t content =
      HashContent(order);  // Whatever its status, so that a later export finds it.

  order.lines.clear();
  size_t undone = 0;
  for (const TableRow& row : rows) {
    const TableRow& source = !row.state ? stated : row;
    // A refund that is listed as negative quantities is a return.
    const bool cancelled = source.state == OrderState::kCancelled && row.line.quantity >= 0;
    undone += cancelled || row.refunded ? 1 : 0;
    if (cancelled) {
      summary_.LeaveOut(std::string(kCancelledReason));
    } else if (source.state == OrderState::kUnpaid) {
      summary_.LeaveOut(fmt::format("status {}", Quote(source.status)));
    } else {
      order.lines.push_back(row.line);
    }
  }
  order.cancelled = order.supersede = undone == rows.size();
  if (order.lines.empty() && !order.cancelled) return absl::OkStatus();

  if (!order.time && !table.time_column.empty() && !order.cancelled) {
    return BadOrder(table, rows, Column::kTime,
                    fmt::format("column {} has no date", Quote(table.time_column)));
  }
  if (order.time > now_ + kMaxTimeAhead) {
    return BadOrder(
        table, rows, Column::kTime,
        fmt::format("the date in column {} is more than a day ahead", Quote(table.time_column)));
  }
  return orders_.Add({index, rows.front().line_number}, order, content);
}

}  // namespace rosenets
