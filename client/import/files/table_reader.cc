#include "client/import/files/table_reader.h"

#include <algorithm>

#include "fmt/format.h"

#include "client/import/files/table_order.h"
#include "client/import/layouts/list_detection.h"
#include "client/import/layouts/unused_columns.h"
#include "client/import/text/cells.h"
#include "client/import/text/lists.h"
#include "core/base/bytes.h"
#include "core/base/status_macros.h"
#include "core/platforms/rules.h"
#include "core/shop/limits.h"

namespace rosenets {
namespace {

constexpr std::string_view kNoTimeNote =
    "It has no time column, so its rows keep their order. --time-column names one.";
constexpr std::string_view kNoCustomerNote =
    "It has no customer column, so every order is a guest's. --customer-column names one.";

// Rows of one order share all of this but the customer, whose blanks sort first. An order's rows
// without lines come right before those with lines, which makes the join a merge.
std::string GroupKey(uint32_t file, bool has_lines, const TableRow& row) {
  ByteWriter key;
  key.Text(row.order_id).Flag(has_lines).Sortable(file);
  if (!row.order_id.empty()) return key.Finish();
  if (row.customer_id.empty()) return key.Text("").Sortable(row.line_number).Finish();
  const absl::Time time =
      row.time.day_first.value_or(row.time.month_first.value_or(absl::UnixEpoch()));
  return key.Text(row.customer_id).Flag(row.time.day_first.has_value()).Time(time).Finish();
}

}  // namespace

bool TableReader::NeedsLines(InputFile& file) const {
  if (!may_join_) return false;
  const absl::StatusOr<Header> header =
      Header::Find(file, TableKind::kOrders, summary_.options().columns, may_join_);
  return header.ok() && !header->Has(Column::kProduct);
}

absl::Status TableReader::Read(InputFile& file, uint32_t index) {
  const ReadOptions& options = summary_.options();
  ASSIGN_OR_RETURN(Header header,
                   Header::Find(file, TableKind::kOrders, options.columns, may_join_));
  if (key_of_lines_.empty() && header.Has(Column::kProduct) && header.Has(Column::kOrder))
    key_of_lines_ = Fold(header.NameOf(Column::kOrder));
  header.MatchKeyOfLines(key_of_lines_);
  if (header.Has(Column::kProduct)) RETURN_IF_ERROR(GuessUnusedOrderColumns(file, header));
  tables_[index] = {.name = file.name(),
                    .time_column = header.Has(Column::kTime) ? header.NameOf(Column::kTime) : "",
                    .layout = &header.layout(),
                    .has_lines = header.Has(Column::kProduct),
                    .has_customers = header.Has(Column::kCustomer),
                    .join_needed = header.join_needed()};
  for (const auto& [column, flag] : options.columns) {
    if (header.Has(column) || flag == "none") matched_flags_.insert(column);
  }

  const ListStyle list = options.product_list ? *options.product_list : DetectListStyle(header);
  PriceReader prices(header, options);
  RowReader reader(&header, &options, &prices, list);
  std::pair<std::string, std::string> above;  // The order and the customer of the row before.
  bool above_lacks_product = false;

  RETURN_IF_ERROR(file.ForEachRow(
      header.dialect(), header.lines_before_rows(), [&](uint64_t line, Cells cells) {
        if (header.IsNonDataRow(cells)) return absl::OkStatus();
        summary_.CountRow(file);
        RowReader::Result result{.error = header.CheckCellCount(cells), .order_unknown = true};
        if (result.error.empty()) result = reader.Read(cells);
        TableRow& row = result.row;
        row.line_number = line;
        if (!result.error.empty()) summary_.BadRow(file.name(), line, result.error, result.cause);
        if (!result.bad_detail.empty()) summary_.DropDetail(file.name(), line, result.bad_detail);
        // Some exports write even the order's id only on its first row.
        if (!result.order_unknown && !above.first.empty() && row.order_id.empty() &&
            row.customer_id.empty() && header.Cell(cells, Column::kTime).empty()) {
          std::tie(row.order_id, row.customer_id) = above;
        }
        if (above_lacks_product && !above.second.empty() && row.customer_id.empty() &&
            row.order_id != above.first) {
          summary_.AdviseAgainstSkipping(
              "If it stands for the rows below it, give each of those its order number and its "
              "customer, and delete it.");
        }
        above_lacks_product = result.cause == Column::kProduct;
        if (result.unclear) NoteUnclear(file, header, cells, *result.unclear);
        if (result.order_unknown) return absl::OkStatus();
        above = {row.order_id, row.customer_id};
        return AddRow(index, header, cells, result);
      }));
  Describe(file, header, list, reader);
  return prices.Check(file);
}

void TableReader::Describe(const InputFile& file, const Header& header, ListStyle list,
                           const RowReader& reader) {
  summary_.notes.push_back(header.Describe(file));
  if (list != ListStyle::kNone) {
    summary_.notes.push_back(
        fmt::format("{} lists products, with {}. --product-list none takes each cell whole.",
                    Quote(header.NameOf(Column::kProduct)), NameOf(kListStyleNames, list)));
  }
  if (!header.Has(Column::kProduct)) return;
  if (!header.Has(Column::kTime)) summary_.notes.emplace_back(kNoTimeNote);
  if (!header.Has(Column::kCustomer)) summary_.notes.emplace_back(kNoCustomerNote);
  if (const uint64_t count = reader.fallback_products(); count > 0) {
    summary_.notes.push_back(fmt::format(
        "{} {}{} {}; the product's other id or its name stands in.", count,
        reader.unpacks() ? "line" : "row", count == 1 ? " has" : "s have",
        reader.unpacks() ? "no SKU" : "nothing in " + Quote(header.NameOf(Column::kProduct))));
  }
}

void TableReader::NoteUnclear(const InputFile& file, const Header& header, Cells cells,
                              Column column) {
  const std::string remedy =
      column == Column::kRefunded
          ? fmt::format(
                "If it says how much of its own row came back, in units or in money, pass "
                "--refunded-column {0}. If it is the amount for the whole order, pass "
                "--order-refund-column {0}. Otherwise pass --refunded-column none.",
                header.IndexOf(column) + 1)
          : fmt::format(
                "Pass --paid-status for each that is a purchase, or --paid-status none. The others "
                "are then left out. If the column means something else, pass --{}-column none.",
                column == Column::kEvent ? "event" : "status");
  summary_.NotUnderstood(file.name(), header.NameOf(column), header.Cell(cells, column), remedy);
}

absl::Status TableReader::AddRow(uint32_t index, const Header& header, Cells cells,
                                 RowReader::Result& result) {
  TableRow& row = result.row;
  NoteDate(tables_[index], row, header.Cell(cells, Column::kTime));

  if (!result.left_out.empty()) summary_.LeaveOut(result.left_out);
  orders_.CountTableCustomer(row.customer_id);
  for (const Line& line : result.lines) orders_.CountProduct(line.product_id);
  if (result.event) return AddEventRow(index, result);
  if (header.layout().merges_user_ids)
    RETURN_IF_ERROR(orders_.AddUserId(row.order.user_id, row.customer_id));
  const bool has_lines = header.Has(Column::kProduct);
  const std::string key =
      ByteWriter().Text(GroupKey(index, has_lines, row)).Raw(row.customer_id).Finish();
  if (!result.left_out.empty() || !result.error.empty() || !has_lines)
    return rows_.Add(key, EncodeTableRow(row));

  const std::string_view categories = header.Cell(cells, Column::kCategory);
  for (size_t i = 0; i < result.lines.size(); ++i) {
    row.line = std::move(result.lines[i]);
    if (i < result.titles.size() && row.line.quantity > 0) {
      orders_.AddProductDetails(row.line.product_id, result.titles[i], categories,
                                header.ListsCategories());
    }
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
    if (day_first == month_first && table.layout->date_order) {
      day_first = *table.layout->date_order == DateOrder::kDayFirst;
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

absl::Status TableReader::PrepareJoin() {
  const auto has_lines = [](const auto& entry) { return entry.second.has_lines; };
  const auto heads = std::ranges::find_if_not(tables_, has_lines);
  if (heads != tables_.end() && std::ranges::any_of(tables_, has_lines) &&
      matched_flags_.size() == summary_.options().columns.size())
    head_table_ = &heads->second;
  const bool timed_heads = head_table_ != nullptr && !head_table_->time_column.empty();
  for (const auto& [index, table] : tables_) {
    if (head_table_ == nullptr) RETURN_IF_ERROR(table.join_needed);
    if (table.has_lines && table.time_column.empty() && !timed_heads) orders_.MarkUntimed(index);
  }
  if (timed_heads) std::erase(summary_.notes, kNoTimeNote);
  if (head_table_ != nullptr && head_table_->has_customers)
    std::erase(summary_.notes, kNoCustomerNote);
  return absl::OkStatus();
}

absl::Status TableReader::AddEventRow(uint32_t index, RowReader::Result& result) {
  TableRow& row = result.row;
  if (!result.error.empty()) return absl::OkStatus();
  if (!row.order.visitor_id.empty()) row.customer_id = row.order.visitor_id;
  const bool timed = row.time.day_first || row.time.month_first;
  if (row.customer_id.empty() || !timed || result.lines.empty()) {
    summary_.LeaveOut(
        fmt::format("an event without a {}", !timed ? "time"
                                             : result.lines.empty()
                                                 ? "product"
                                                 : "visitor; --visitor-column names its column"));
    return absl::OkStatus();
  }
  for (Line& line : result.lines) {
    row.line = std::move(line);
    RETURN_IF_ERROR(event_rows_.Add(ByteWriter().Sortable(index).Finish(),
                                    ByteWriter()
                                        .Number(static_cast<uint64_t>(*result.event))
                                        .Raw(EncodeTableRow(row))
                                        .Finish()));
  }
  return absl::OkStatus();
}

absl::Status TableReader::MoveEvents() {
  RETURN_IF_ERROR(event_rows_.ForEach([&](std::string_view key, std::string_view value) {
    const Table& table = tables_[ByteReader(key).Sortable()];
    ByteReader in(value);
    const auto type = static_cast<EventType>(in.Number());
    const TableRow row = DecodeTableRow(in.rest());
    const Event event{row.customer_id, row.line.product_id, type, row.time.In(table.date_order)};
    if (event.time) return orders_.exported().events.Add(event);
    return BadOrder(table, {row}, Column::kTime,
                    fmt::format("the date in column {} cannot be read {}", Quote(table.time_column),
                                NameOf(kDateOrderNames, table.date_order)));
  }));
  event_rows_ = Spool();
  return absl::OkStatus();
}

absl::Status TableReader::Finish() {
  RETURN_IF_ERROR(PrepareJoin());
  for (auto& [index, table] : tables_) RETURN_IF_ERROR(SettleDateOrder(table));
  orders_.SettleZeroIds();
  RETURN_IF_ERROR(MoveEvents());
  RETURN_IF_ERROR(GroupRows());
  if (head_table_ == nullptr) return absl::OkStatus();
  SetHead(*head_table_, {});
  orders_.MarkJoined();
  if (joined_ == 0) {
    return absl::InvalidArgumentError(fmt::format(
        "{} It was not joined, because none of its order ids is in the other files. If they share "
        "another column, name that with --order-column.",
        std::string(head_table_->join_needed.message())));
  }
  summary_.notes.push_back(fmt::format(
      "{} has no products, and was joined with the lines by order id.", head_table_->name));
  return absl::OkStatus();
}

absl::Status TableReader::GroupRows() {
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
      ByteReader parts(group = next);
      parts.Text();
      parts.Flag();
      index = parts.Sortable();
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

void TableReader::SetHead(const Table& table, TableRow row) {
  if (head_.table != nullptr && head_.row.order_id == row.order_id && !row.order_id.empty()) {
    head_.row = SummariseRows({head_.row, row}, table.date_order);
    return;
  }
  if (head_.table != nullptr && !head_.used) summary_.LeaveOut("an order without lines");
  head_ = {std::move(row), &table};
}

// Builds one order from the rows in `pending`, and empties it.
absl::Status TableReader::AddOrder(uint32_t index, std::vector<TableRow>& pending) {
  std::vector<TableRow> rows = std::exchange(pending, {});
  if (rows.empty()) return absl::OkStatus();
  const Table& table = tables_[index];
  std::ranges::stable_sort(rows, {}, &TableRow::line_number);  // A list's entries share a line.
  TableRow head = SummariseRows(rows, table.date_order);
  if (!table.has_lines) {
    SetHead(table, std::move(head));
    return absl::OkStatus();
  }
  orders_.CountOrder();
  const bool misdated = std::ranges::any_of(rows, [&](const TableRow& row) {
    return !row.time.In(table.date_order) && (row.time.day_first || row.time.month_first);
  });
  std::erase_if(rows, [](const TableRow& row) { return row.line.product_id.empty(); });
  if (rows.size() > kMaxOrderLines) {
    return BadOrder(table, rows, Column::kOrder,
                    fmt::format("the order has more than the limit of {} lines", kMaxOrderLines));
  }
  TakeOffRefunds(rows, summary_);
  if (rows.empty()) return absl::OkStatus();
  if (misdated) {
    return BadOrder(table, rows, Column::kTime,
                    fmt::format("the date in column {} cannot be read {}", Quote(table.time_column),
                                NameOf(kDateOrderNames, table.date_order)));
  }

  const Table* dated = &table;
  if (head_.table != nullptr && !head.order_id.empty() && head_.row.order_id == head.order_id) {
    ++joined_;
    head_.used = true;
    JoinOrder(head_.row, head, rows);
    if (!head_.table->time_column.empty()) dated = head_.table;
  } else if (head_table_ != nullptr && (!table.has_customers || table.time_column.empty())) {
    for (size_t row = 0; row < rows.size(); ++row)
      summary_.LeaveOut(fmt::format("its order is not in {}", head_table_->name));
    return absl::OkStatus();
  }
  uint64_t content = 0;
  const std::optional<Order> order =
      BuildOrder(head, rows, table.layout->platform, content, summary_);
  if (!order) return absl::OkStatus();
  if (order->unpaid) return orders_.Add({index, rows.front().line_number}, *order);
  const auto column = [&] {
    return Quote(dated->time_column) + (dated == &table ? "" : " of " + dated->name);
  };
  if (!order->time && !dated->time_column.empty() && !order->cancelled)
    return BadOrder(table, rows, Column::kTime, fmt::format("column {} has no date", column()));
  if (order->time > now_ + kMaxTimeAhead) {
    return BadOrder(table, rows, Column::kTime,
                    fmt::format("the date in column {} is more than a day ahead", column()));
  }
  return orders_.Add({index, rows.front().line_number}, *order, content);
}

}  // namespace rosenets
