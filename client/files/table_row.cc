#include "client/files/table_row.h"

#include <algorithm>

#include "fmt/format.h"

#include "client/files/column_names.h"
#include "client/files/import_summary.h"
#include "client/text/cells.h"
#include "core/base/bytes.h"
#include "core/shop/limits.h"
#include "platforms/rules.h"

namespace rosenets {
namespace {

constexpr std::string_view kPurchaseEvents =
    "purchase purchased purchases buy bought order ordered orderplaced placedorder orderedproduct "
    "ordercompleted transaction sale sold conversion paid pay checkoutcompleted lineitem kauf";
constexpr std::string_view kNoItem = "no item";
constexpr std::string_view kReturnEvents = "return returned refund refunded";

// A spreadsheet's day number as a date, to which a time of day can be added.
std::string WrittenDay(const std::string& day) {
  if (day.size() != 5) return day;
  const std::optional<absl::Time> time = ReadDate(day, absl::UTCTimeZone()).day_first;
  if (!time || time < absl::FromUnixSeconds(86'400)) return day;
  return absl::FormatTime("%Y-%m-%d", *time, absl::UTCTimeZone());
}

void SetError(Column column, const std::string& error, RowReader::Result& result) {
  if (!result.error.empty()) return;
  result.error = error;
  result.cause = column;
}

void LeaveOut(Column column, std::string reason, bool expected, RowReader::Result& result) {
  result.left_out = std::move(reason);
  result.cause = column;
  result.expected = expected;
}

}  // namespace

std::string EncodeTableRow(const TableRow& row) {
  ByteWriter out;
  out.Text(row.order_id).Text(row.customer_id).Number(row.line_number);
  for (const std::optional<absl::Time>& time : {row.time.day_first, row.time.month_first}) {
    out.Flag(time.has_value());
    if (time) out.Time(*time);
  }
  out.Flag(row.state.has_value());
  if (row.state) out.Number(static_cast<uint64_t>(*row.state));
  out.Text(row.status);
  return out.Text(row.line.product_id).Signed(row.line.quantity).Flag(row.refunded).Finish();
}

TableRow DecodeTableRow(std::string_view bytes) {
  ByteReader in(bytes);
  TableRow row;
  row.order_id = in.Text();
  row.customer_id = in.Text();
  row.line_number = in.Number();
  if (in.Flag()) row.time.day_first = in.Time();
  if (in.Flag()) row.time.month_first = in.Time();
  if (in.Flag()) row.state = static_cast<OrderState>(in.Number());
  row.status = in.Text();
  row.line.product_id = in.Text();
  row.line.quantity = static_cast<int32_t>(in.Signed());
  row.refunded = in.Flag();
  return row;
}

RowReader::RowReader(const Header* header, absl::TimeZone zone, ListStyle list)
    : header_(*header),
      zone_(zone),
      layout_(header->layout()),
      list_(list),
      quantity_is_net_(header->IsNamed(Column::kQuantity, column_names::kNetQuantity)) {}

RowReader::Result RowReader::Read(Cells cells) {
  Result result;
  result.row.order_id = Id(cells, Column::kOrder, result);
  ReadCustomer(cells, result);
  ReadTime(cells, result);
  ReadOrderState(cells, result.row);
  if (list_ == ListStyle::kNone) {
    ReadLine(cells, result);
  } else {
    ReadList(cells, result);
  }
  const std::string_view parent = header_.Cell(cells, Column::kParentLine);
  if (!IsMissing(parent) && parent != "0" && Fold(parent) != "null")
    LeaveOut(Column::kParentLine, "part of another row's product", /*expected=*/true, result);
  if (header_.Has(Column::kEvent)) ReadEvent(cells, result);
  if (!result.left_out.empty()) result.error.clear();
  return result;
}

void RowReader::ReadEvent(Cells cells, Result& result) const {
  const std::string_view cell = header_.Cell(cells, Column::kEvent);
  const std::string event = Fold(cell);
  const bool known = !layout_.sales.empty();
  if (IsOneOf(event, known ? layout_.returns : kReturnEvents)) {
    for (Line& line : result.lines)
      line.quantity = std::min(line.quantity, -std::max(line.quantity, 0));
  } else if (!IsOneOf(event, known ? layout_.sales : kPurchaseEvents)) {
    LeaveOut(Column::kEvent, fmt::format("event {}", Quote(cell)), known, result);
    if (known) result.row.time = {};  // A fee's date is not its order's.
  }
}

std::string RowReader::Id(Cells cells, Column column, Result& result) const {
  const std::string_view cell = header_.Cell(cells, column);
  if (IsMissing(cell)) return "";
  absl::StatusOr<std::string> id = ReadId(cell);
  if (id.ok()) return *std::move(id);
  SetError(column, header_.CellError(cells, column, std::string(id.status().message())), result);
  result.order_unknown |= column == Column::kOrder || column == Column::kCustomer;
  return "";
}

int32_t RowReader::Quantity(Cells cells, Column column, int32_t if_missing, Result& result) const {
  const std::string_view cell = header_.Cell(cells, column);
  if (IsMissing(cell)) return if_missing;
  const absl::StatusOr<int32_t> quantity = ReadQuantity(cell);
  if (!quantity.ok())
    SetError(column, header_.CellError(cells, column, std::string(quantity.status().message())),
             result);
  return quantity.value_or(0);
}

void RowReader::ReadCustomer(Cells cells, Result& result) const {
  std::string& customer = result.row.customer_id = Id(cells, Column::kCustomer, result);
  if (header_.Has(Column::kLastName)) {
    customer = std::string(Trim(customer + " " + Id(cells, Column::kLastName, result)));
  }
  // Or all guests would be one customer. Shops that have both an id and an email give guests id 0.
  if (IsOneOf(customer, "guest Guest GUEST anonymous Anonymous None NA -") ||
      (customer == "0" && header_.Has(Column::kEmail))) {
    customer.clear();
  }
}

void RowReader::ReadLine(Cells cells, Result& result) {
  const bool lacks_id = IsMissing(header_.Cell(cells, Column::kProduct));
  // Without a column of ids, the title is in the product's place.
  const bool has_title = header_.Has(Column::kTitle);
  if (layout_.is_tip != nullptr && (lacks_id || !has_title) &&
      layout_.is_tip(header_.Cell(cells, has_title ? Column::kTitle : Column::kProduct),
                     ReadYesNo(header_.Cell(cells, Column::kShipped)).value_or(false))) {
    return LeaveOut(Column::kProduct, std::string(kTipReason), /*expected=*/true, result);
  }
  std::string product = Id(cells, Column::kProduct, result);
  for (const Column fallback : {Column::kFallbackProduct, Column::kTitle}) {
    if (!lacks_id || !product.empty()) break;
    product = Id(cells, fallback, result);
    fallback_products_ += product.empty() ? 0 : 1;
  }
  if (product.empty() && layout_.has_order_rows && result.error.empty())
    return LeaveOut(Column::kProduct, std::string(kNoItem), /*expected=*/true, result);
  if (product.empty()) {
    return SetError(
        Column::kProduct,
        fmt::format("column {} has no product", Quote(header_.NameOf(Column::kProduct))), result);
  }

  const int64_t ordered = Quantity(cells, Column::kQuantity, 1, result);
  const int64_t undone = std::abs(int64_t{Quantity(cells, Column::kRefunded, 0, result)}) +
                         std::abs(int64_t{Quantity(cells, Column::kUnitsCancelled, 0, result)});
  const auto quantity =
      static_cast<int32_t>(ordered > 0 ? std::max<int64_t>(ordered - undone, 0) : ordered);
  result.row.refunded = quantity == 0 && (undone > 0 || quantity_is_net_);
  result.lines.push_back({std::move(product), quantity});
}

void RowReader::ReadList(Cells cells, Result& result) const {
  const std::string_view cell = header_.Cell(cells, Column::kProduct);
  const std::optional<std::vector<ListEntry>> list =
      IsMissing(cell) ? std::vector<ListEntry>() : SplitList(cell, list_);
  if (!list) {
    return SetError(
        Column::kProduct,
        header_.CellError(cells, Column::kProduct,
                          fmt::format("is not a list with {}", NameOf(kListStyleNames, list_))),
        result);
  }
  if (list->empty())
    return LeaveOut(Column::kProduct, std::string(kNoItem), /*expected=*/false, result);

  // The quantities are a list alike, or their sum, whose sign still tells a return.
  const std::string_view units = header_.Cell(cells, Column::kQuantity);
  const std::vector<ListEntry> counts = SplitList(units, list_).value_or(std::vector<ListEntry>());
  const int32_t sum = ReadQuantity(units).value_or(1);
  for (size_t i = 0; i < list->size(); ++i) {
    absl::StatusOr<std::string> id = ReadId((*list)[i].name);
    if (!id.ok() || id->empty()) {
      return SetError(Column::kProduct,
                      fmt::format("{} in column {} {}", Quote((*list)[i].name),
                                  Quote(header_.NameOf(Column::kProduct)),
                                  id.ok() ? "is no product" : std::string(id.status().message())),
                      result);
    }
    int32_t quantity = list->size() == 1 ? sum : 1;
    if (counts.size() == list->size()) quantity = ReadQuantity(counts[i].name).value_or(1);
    quantity = std::max((*list)[i].count.value_or(quantity), -INT32_MAX);
    if (sum < 0) quantity = -std::abs(quantity);
    // A refund's own row stands beside its order's, which it cancels. It is no return besides.
    if (result.row.state == OrderState::kCancelled) quantity = std::abs(quantity);
    result.lines.push_back({*std::move(id), quantity});
  }
}

void RowReader::ReadTime(Cells cells, Result& result) {
  std::string date(header_.Cell(cells, Column::kTime));
  if (IsMissing(date)) return;
  if (const std::string_view other = header_.Cell(cells, Column::kClock); !other.empty()) {
    if (IsClockTime(date)) {
      date = fmt::format("{} {}", other, date);
    } else if (date.find(':') == std::string::npos && IsClockTime(other)) {
      date = fmt::format("{} {}", WrittenDay(date), other);
    }
  }
  if (date != last_date_) last_parsed_ = ReadDate(last_date_ = date, zone_);
  result.row.time = last_parsed_;
  if (!last_parsed_.day_first && !last_parsed_.month_first) {
    SetError(Column::kTime, header_.CellError(cells, Column::kTime, "is not a date"), result);
  }
}

void RowReader::ReadOrderState(Cells cells, TableRow& row) const {
  for (const Column column : {Column::kStatus, Column::kPayment}) {
    const std::string_view cell = header_.Cell(cells, column);
    if (IsMissing(cell) || row.state == OrderState::kCancelled) continue;
    const std::string status = Fold(cell.substr(cell.starts_with("wc-") ? 3 : 0));
    const OrderState state = OrderStateOf(status);
    if (state == OrderState::kCancelled || IsOneOf(status, layout_.cancelled)) {
      row.state = OrderState::kCancelled;
    } else if (state == OrderState::kUnpaid || IsOneOf(status, layout_.unpaid)) {
      row.state = OrderState::kUnpaid;
      row.status = cell;
    } else if (!row.state || (column == Column::kPayment && status == "paid")) {
      row.state = OrderState::kPaid;
    }
  }
  const std::string_view cancelled = header_.Cell(cells, Column::kCancelled);
  if (!IsMissing(cancelled) && !cancelled.starts_with("0000") &&
      ReadYesNo(cancelled).value_or(true)) {
    row.state = OrderState::kCancelled;
  }
}

}  // namespace rosenets
