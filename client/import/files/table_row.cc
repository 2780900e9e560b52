#include "client/import/files/table_row.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "fmt/format.h"

#include "client/import/files/import_summary.h"
#include "client/import/layouts/column_names.h"
#include "client/import/text/cells.h"
#include "core/base/bytes.h"
#include "core/platforms/rules.h"
#include "core/shop/fees.h"
#include "core/shop/limits.h"

namespace rosenets {
namespace {

constexpr std::string_view kNoItem = "no item";

constexpr std::array kOrderTexts = {&OrderFields::currency, &OrderFields::visitor_id,
                                    &OrderFields::platform_id, &OrderFields::user_id,
                                    &OrderFields::email};

constexpr std::array kOrderAmounts = {&OrderFields::discount, &OrderFields::refund,
                                      &OrderFields::subtotal, &OrderFields::shipping};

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

}  // namespace

void OrderFields::FillFrom(const OrderFields& other) {
  for (const auto field : kOrderTexts) {
    if ((this->*field).empty()) this->*field = other.*field;
  }
  for (const auto field : kOrderAmounts) {
    if (this->*field == 0) this->*field = other.*field;
  }
  anonymized |= other.anonymized;
  moved |= other.moved;
}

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
  out.Text(row.line.product_id).Signed(row.line.quantity).Signed(row.line.price.value_or(-1));
  out.Text(row.line.placement).Flag(row.refunded).Flag(row.is_refund).Flag(row.order.anonymized);
  out.Signed(row.line.total.value_or(-1)).Flag(row.order.moved);
  for (const auto field : kOrderTexts) out.Text(row.order.*field);
  for (const auto field : kOrderAmounts) out.Signed(row.order.*field);
  return out.Finish();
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
  if (const Money price = in.Signed(); price >= 0) row.line.price = price;
  row.line.placement = in.Text();
  row.refunded = in.Flag();
  row.is_refund = in.Flag();
  row.order.anonymized = in.Flag();
  if (const Money total = in.Signed(); total >= 0) row.line.total = total;
  row.order.moved = in.Flag();
  for (const auto field : kOrderTexts) row.order.*field = in.Text();
  for (const auto field : kOrderAmounts) row.order.*field = in.Signed();
  return row;
}

RowReader::RowReader(const Header* header, const ReadOptions* options, PriceReader* prices,
                     ListStyle list)
    : header_(*header),
      options_(*options),
      prices_(*prices),
      layout_(header->layout()),
      list_(list),
      lines_(header, prices) {
  if (layout_.packed && list == ListStyle::kNone)
    unpacker_ = std::make_unique<LineUnpacker>(*header);
  if (unpacker_ != nullptr && !unpacker_->applies()) unpacker_.reset();
}

RowReader::Result RowReader::Read(Cells cells) {
  Result result;
  result.row.order_id = Id(cells, Column::kOrder, result);
  ReadCustomer(cells, result);
  ReadTime(cells, result);
  ReadOrderState(cells, result);
  ReadOrderFields(cells, result);
  if (!header_.Has(Column::kProduct)) return result;
  if (list_ == ListStyle::kNone) {
    ReadLines(cells, result);
  } else {
    ReadList(cells, result);
  }
  const std::string_view parent = header_.Cell(cells, Column::kParentLine);
  if (!IsMissing(parent) && parent != "0" && Fold(parent) != "null")
    result.left_out = "part of another row's product";
  if (header_.Has(Column::kEvent)) ReadEvent(cells, result);
  if (!result.left_out.empty()) result.error.clear();
  if (result.left_out.empty()) fallback_products_ += result.fallbacks;
  if (!result.left_out.empty() || !result.error.empty()) {
    result.bad_detail.clear();
    result.unclear.reset();
  }
  return result;
}

bool RowReader::IsReturn(Cells cells) const {
  if (!header_.Has(Column::kEvent)) return false;
  const std::string event = Fold(header_.Cell(cells, Column::kEvent));
  return layout_.sales.empty() ? IsOneOf(event, column_names::kReturnEvents)
                               : IsOneOf(event, layout_.returns) || IsOneOf(event, layout_.refunds);
}

void RowReader::ReadEvent(Cells cells, Result& result) const {
  const std::string_view cell = header_.Cell(cells, Column::kEvent);
  const std::string event = Fold(cell);
  const bool known = !layout_.sales.empty();
  if (IsOneOf(event, layout_.refunds)) {
    result.row.is_refund = true;
    // A refund of postage names the product too.
    if (IsMissing(header_.Cell(cells, Column::kQuantity)) ||
        (header_.Has(Column::kLineTotal) && !result.lines.empty() && result.lines[0].price == 0))
      result.left_out = "a refund of no units";
  } else if (IsReturn(cells)) {
    for (Line& line : result.lines)
      line.quantity = std::min(line.quantity, -std::max(line.quantity, 0));
  } else if (IsOneOf(event, known ? layout_.sales : column_names::kPurchaseEvents) ||
             options_.IsGood(cell)) {
    return;
  } else if (!known && IsOneOf(event, column_names::kViewEvents)) {
    result.event = EventType::kView;
  } else if (!known && IsOneOf(event, column_names::kCartEvents)) {
    result.event = EventType::kAddToCart;
  } else if (!known && IsOneOf(event, column_names::kDismissEvents)) {
    result.event = EventType::kDismiss;
  } else if (header_.Guessed(Column::kEvent) && options_.good_statuses.empty() &&
             !NamesAFee(cell) && !ContainsAny(event, "view click cart wishlist")) {
    if (!cell.empty()) result.unclear = Column::kEvent;
  } else {
    result.left_out = fmt::format("event {}", Quote(cell));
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

void RowReader::ReadCustomer(Cells cells, Result& result) const {
  std::string& customer = result.row.customer_id = Id(cells, Column::kCustomer, result);
  if (header_.Has(Column::kLastName)) {
    customer = std::string(Trim(customer + " " + Id(cells, Column::kLastName, result)));
  }
  // Or all guests would be one customer. Shops that have both an id and an email give guests id 0.
  if (IsOneOf(customer, "guest Guest GUEST anonymous Anonymous None NA") ||
      (customer == "0" && header_.Has(Column::kEmail))) {
    customer.clear();
  }
  if (layout_.platform.empty() && customer != kAnonymizedEmail) return;
  OrderFields& order = result.row.order;
  const auto other_id = [&](Column column) {
    const std::string_view cell = header_.Cell(cells, column);
    const std::string id = IsMissing(cell) ? "" : ReadId(cell).value_or("");
    return id == "0" ? "" : id;
  };
  order.user_id = other_id(Column::kUserId);
  order.email = other_id(Column::kEmail);
  order.anonymized = customer == kAnonymizedEmail || order.email == kAnonymizedEmail;
  if (order.anonymized) {
    order.email.clear();
    customer.clear();
  } else if (customer.empty() && layout_.merges_user_ids) {
    customer = order.user_id;
  }
}

void RowReader::ReadOrderFields(Cells cells, Result& result) const {
  OrderFields& order = result.row.order;
  const auto value = [&](Column column) {
    const std::string_view cell = header_.Cell(cells, column);
    return std::string(IsMissing(cell) ? std::string_view() : cell);
  };
  order.currency = absl::AsciiStrToUpper(value(Column::kCurrency));
  if (!order.currency.empty() &&
      (order.currency.size() != 3 || !std::ranges::all_of(order.currency, absl::ascii_isupper))) {
    order.currency = ReadAmount(order.currency + "1").value_or(Amount()).currency;  // A sign.
    if (order.currency.empty())
      result.bad_detail = header_.CellError(cells, Column::kCurrency, "is not a currency's code");
  }
  if (order.currency.empty()) order.currency = header_.currency();
  order.visitor_id = value(Column::kVisitor);
  for (const char* name : {kPrivateVisitorProperty, kVisitorProperty}) {
    if (order.visitor_id.empty())
      order.visitor_id = ValueOfKey(header_.Cell(cells, Column::kAttributes), name);
  }
  if (order.visitor_id.size() > kMaxIdBytes) {
    result.bad_detail = fmt::format("the visitor id is past the limit of {} bytes", kMaxIdBytes);
    order.visitor_id.clear();
  }
  const auto amount = [&](std::string_view cell) {
    return cell.empty()
               ? 0
               : std::abs(prices_.Read(cell, order.currency).value_or(Amount()).millionths);
  };
  order.discount = amount(header_.Cell(cells, Column::kOrderDiscount));
  order.refund = amount(header_.Cell(cells, Column::kOrderRefund));
  if (order.discount + order.refund > 0) {
    order.subtotal = amount(header_.CellNamed(cells, "subtotal"));
    order.shipping = amount(header_.CellNamed(cells, "shipping"));
    const Money net = order.subtotal + order.shipping;
    const Money gross = amount(header_.CellNamed(cells, "total"));
    if (order.subtotal > 0 && gross > net)
      order.refund = Scale(order.refund, net, gross).value_or(0);
  }
  // A spreadsheet may have rounded it.
  order.platform_id = ReadId(value(Column::kPlatformId)).value_or("");
  if (order.platform_id.size() > kMaxPlatformIdBytes) order.platform_id.clear();
}

void RowReader::ReadLines(Cells cells, Result& result) {
  if (unpacker_ == nullptr) return AddLine(lines_.ValuesOf(cells), IsReturn(cells), result);
  const std::vector<LineValues> lines = unpacker_->Unpack(cells);
  if (lines.empty()) result.left_out = kNoItem;
  for (const LineValues& values : lines) AddLine(values, /*is_return=*/false, result);
}

void RowReader::AddLine(const LineValues& values, bool is_return, Result& result) {
  ParsedLine parsed = lines_.Read(values, is_return, result.row.order.currency);
  if (parsed.unclear_refund) result.unclear = Column::kRefunded;
  const auto column_of = [&](const BadValue& bad) {
    return unpacks() ? Column::kProduct : bad.column;
  };
  const auto message = [&](const BadValue& bad) {
    return fmt::format(
        "{} in {} {}", Quote(bad.value),
        unpacks() ? "one of its lines" : "column " + Quote(header_.NameOf(bad.column)),
        bad.problem);
  };
  if (parsed.error) SetError(column_of(*parsed.error), message(*parsed.error), result);
  if (parsed.is_tip || (parsed.line.product_id.empty() && layout_.has_order_rows && !unpacks() &&
                        result.error.empty())) {
    result.left_out = parsed.is_tip ? kTipReason : kNoItem;
    return;
  }
  if (parsed.line.product_id.empty()) {
    return SetError(Column::kProduct,
                    unpacks() ? "one of its lines has no product"
                              : fmt::format("column {} has no product",
                                            Quote(header_.NameOf(Column::kProduct))),
                    result);
  }
  if (parsed.bad_price) result.bad_detail = message(*parsed.bad_price);
  if (parsed.line.placement.size() > kMaxIdBytes) {
    result.bad_detail = fmt::format("the placement is past the limit of {} bytes", kMaxIdBytes);
    parsed.line.placement.clear();
  }
  result.row.order.currency = std::move(parsed.currency);
  result.fallbacks += parsed.by_fallback ? 1 : 0;
  result.row.refunded = parsed.refunded;
  result.lines.push_back(std::move(parsed.line));
  result.titles.push_back(values[static_cast<size_t>(Column::kTitle)]);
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
  if (list->empty()) result.left_out = kNoItem;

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
  if (list->size() == 1) result.titles.push_back(header_.Cell(cells, Column::kTitle));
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
  if (date != last_date_) last_parsed_ = ReadDate(last_date_ = date, options_.zone);
  result.row.time = last_parsed_;
  if (header_.Has(Column::kProcessedTime) && last_parsed_.day_first) {
    const ParsedDate processed =
        ReadDate(header_.Cell(cells, Column::kProcessedTime), options_.zone);
    result.row.order.moved =
        processed.day_first && WasMoved(*last_parsed_.day_first, *processed.day_first);
    if (result.row.order.moved) result.row.time = processed;
  }
  if (!last_parsed_.day_first && !last_parsed_.month_first) {
    SetError(Column::kTime, header_.CellError(cells, Column::kTime, "is not a date"), result);
  }
}

std::optional<OrderState> RowReader::StateOf(std::string_view status) {
  constexpr size_t kRemembered = 1'000;
  if (const auto known = states_.find(absl::string_view(status.data(), status.size()));
      known != states_.end())
    return known->second;
  const std::string word = Fold(status);
  std::optional<OrderState> state =
      layout_.other_statuses_are_paid ? OrderState::kPaid : OrderStateOf(FoldWords(status));
  if (!state && !options_.good_statuses.empty()) state = OrderState::kUnpaid;
  if (IsOneOf(word, layout_.cancelled)) state = OrderState::kCancelled;
  if (IsOneOf(word, layout_.unpaid)) state = OrderState::kUnpaid;
  if (options_.IsGood(status)) state = OrderState::kPaid;
  if (states_.size() < kRemembered) states_.emplace(status, state);
  return state;
}

void RowReader::ReadOrderState(Cells cells, Result& result) {
  TableRow& row = result.row;
  for (const Column column : {Column::kStatus, Column::kPayment}) {
    const std::string_view cell = header_.Cell(cells, column);
    if (IsMissing(cell) || row.state == OrderState::kCancelled) continue;
    const std::optional<OrderState> state = StateOf(cell);
    // The payment's status settles what the order's leaves open.
    if (column == Column::kPayment && state) result.unclear.reset();
    if (!state && row.state != OrderState::kUnpaid) result.unclear = column;
    if (state == OrderState::kUnpaid) row.status = cell;
    if (state && (state != OrderState::kPaid || !row.state ||
                  (column == Column::kPayment && Fold(cell) == "paid")))
      row.state = state;
  }
  const std::string_view cancelled = header_.Cell(cells, Column::kCancelled);
  if (IsMissing(cancelled) || cancelled.starts_with("0000") || ReadYesNo(cancelled) == false)
    return;
  row.state = OrderState::kCancelled;
  result.unclear.reset();
}

}  // namespace rosenets
