#include "client/import/files/line_reader.h"

#include <algorithm>

#include "client/import/layouts/column_names.h"
#include "client/import/text/cells.h"
#include "client/import/text/dates.h"
#include "core/platforms/rules.h"

namespace rosenets {
namespace {

std::string_view ValueOf(const LineValues& values, Column column) {
  const std::string_view value = values[static_cast<size_t>(column)];
  return IsMissing(value) ? std::string_view() : value;
}

template <typename Value>
Value ValueOrError(const absl::StatusOr<Value>& read, const LineValues& values, Column column,
                   ParsedLine& parsed) {
  if (!read.ok() && !parsed.error)
    parsed.error = {column, ValueOf(values, column), std::string(read.status().message())};
  return read.value_or(Value());
}

int32_t UnitsIn(const LineValues& values, Column column, int32_t if_missing, ParsedLine& parsed) {
  const std::string_view value = ValueOf(values, column);
  return value.empty() ? if_missing : ValueOrError(ReadQuantity(value), values, column, parsed);
}

std::optional<bool> SaysRefunded(std::string_view value) {
  if (const std::optional<bool> yes = ReadYesNo(value)) return yes;
  const std::string word = Fold(value);
  if (word.empty() ||
      IsOneOf(word, "none notreturned notrefunded noreturn norefund kept payment") ||
      IsOneOf(word, column_names::kPurchaseEvents))
    return false;
  const ParsedDate date = ReadDate(value, absl::UTCTimeZone());
  if (OrderStateOf(FoldWords(value)) == OrderState::kCancelled ||
      IsOneOf(word, "x approved requestapproved complete completed full") ||
      IsOneOf(word, column_names::kReturnEvents) ||
      (!ReadQuantity(value).ok() && (date.day_first || date.month_first)))
    return true;
  return std::nullopt;
}

bool NamesUnits(const Header& header) {
  return ContainsAny(Fold(header.NameOf(Column::kRefunded)),
                     "qty quantit units menge anzahl cantidad soluong");
}

// Whether a row's refund cannot be units: it has decimals that the quantity lacks, or exceeds it.
bool RefundIsMoney(const Header& header, Cells cells) {
  const std::string_view cell = header.Cell(cells, Column::kRefunded);
  const Amount refund = ReadAmount(cell).value_or(Amount());
  const Amount units = ReadAmount(header.Cell(cells, Column::kQuantity)).value_or(Amount());
  const bool has_cents = cell.size() > 3 && cell[cell.size() - 3] == refund.decimal_mark;
  if (has_cents && units.decimal_mark == 0) return true;
  return !header.IsNamed(Column::kQuantity, column_names::kNetQuantity) &&
         std::abs(refund.millionths) > std::max<int64_t>(std::abs(units.millionths), kMoneyUnit);
}

}  // namespace

LineReader::LineReader(const Header* header, PriceReader* prices)
    : header_(*header),
      prices_(*prices),
      refunds_(KindOfRefunds(*header)),
      quantity_is_net_(header->IsNamed(Column::kQuantity, column_names::kNetQuantity)) {}

LineReader::Refunds LineReader::KindOfRefunds(const Header& header) {
  if (!header.Has(Column::kRefunded) || NamesUnits(header)) return Refunds::kUnits;
  // A number under another name might be units, or the whole order's money.
  if (header.Guessed(Column::kRefunded)) return Refunds::kWholeLine;
  const std::string name = Fold(header.NameOf(Column::kRefunded));
  const size_t index = header.IndexOf(Column::kRefunded);
  const auto any_number = [&](bool (*fits)(int64_t millionths)) {
    return std::ranges::any_of(header.sample(), [&](Cells cells) {
      return fits(ReadAmount(cells[index]).value_or(Amount()).millionths);
    });
  };
  if (ContainsAny(name, "amount total value betrag montant importe") || header.HoldsMoney(index) ||
      std::ranges::any_of(header.sample(),
                          [&](Cells cells) { return RefundIsMoney(header, cells); }) ||
      any_number([](int64_t number) { return number % kMoneyUnit != 0; }))
    return Refunds::kMoney;
  return any_number([](int64_t number) { return number != 0 && number != kMoneyUnit; })
             ? Refunds::kUnits
             : Refunds::kWholeLine;
}

LineValues LineReader::ValuesOf(Cells cells) const {
  using enum Column;
  LineValues values;
  for (const Column column :
       {kProduct, kFallbackProduct, kTitle, kShipped, kQuantity, kRefunded, kUnitsCancelled, kPrice,
        kLineTotal, kLineDiscount, kPlacement, kProperties})
    values[static_cast<size_t>(column)] = header_.Cell(cells, column);
  return values;
}

ParsedLine LineReader::Read(const LineValues& values, bool is_return,
                            std::string_view currency) const {
  ParsedLine parsed{.currency = std::string(currency)};
  ReadProduct(values, parsed);
  if (parsed.line.product_id.empty()) return parsed;
  const int32_t ordered = parsed.line.quantity = UnitsIn(values, Column::kQuantity, 1, parsed);
  ReadPrice(values, is_return || ordered < 0, parsed);
  TakeOffRefund(values, parsed);
  TakeOffUnits(std::abs(int64_t{UnitsIn(values, Column::kUnitsCancelled, 0, parsed)}), parsed.line);
  parsed.refunded = parsed.line.quantity == 0 && (ordered > 0 || quantity_is_net_);
  parsed.line.placement = ValueOf(values, Column::kPlacement);
  if (parsed.line.placement.empty())
    parsed.line.placement = ValueOfKey(ValueOf(values, Column::kProperties), kPlacementProperty);
  return parsed;
}

void LineReader::ReadProduct(const LineValues& values, ParsedLine& parsed) const {
  const bool lacks_id = ValueOf(values, Column::kProduct).empty();
  // Without a column of ids, the title is in the product's place.
  const bool has_title = header_.Has(Column::kTitle);
  const auto is_tip = header_.layout().is_tip;
  parsed.is_tip = is_tip != nullptr && (lacks_id || !has_title) &&
                  is_tip(ValueOf(values, has_title ? Column::kTitle : Column::kProduct),
                         ReadYesNo(ValueOf(values, Column::kShipped)).value_or(false));
  if (parsed.is_tip) return;
  for (const Column column : {Column::kProduct, Column::kFallbackProduct, Column::kTitle}) {
    parsed.line.product_id =
        ValueOrError(header_.ProductId(ValueOf(values, column)), values, column, parsed);
    if (!lacks_id || !parsed.line.product_id.empty()) break;
  }
  parsed.by_fallback = lacks_id && !parsed.line.product_id.empty();
}

void LineReader::ReadPrice(const LineValues& values, bool is_return, ParsedLine& parsed) const {
  Line& line = parsed.line;
  const int64_t units = std::abs(int64_t{line.quantity});
  const auto read = [&](Column column, bool any_sign) -> std::optional<Money> {
    const std::string_view value = ValueOf(values, column);
    if (value.empty() || units == 0) return std::nullopt;
    const std::optional<Amount> amount = prices_.Read(value, parsed.currency);
    if (!amount || (amount->millionths < 0 && !any_sign)) {
      parsed.bad_price = {column, value, "is not a price"};
      return std::nullopt;
    }
    if (parsed.currency.empty()) parsed.currency = amount->currency;
    return std::abs(amount->millionths);
  };
  std::optional<Money> total = read(Column::kLineTotal, is_return);
  if (const std::optional<Money> price = read(Column::kPrice, is_return)) {
    // A fractional quantity was rounded up, so the price makes up for it.
    const int64_t sold =
        std::abs(ReadAmount(ValueOf(values, Column::kQuantity)).value_or(Amount()).millionths);
    const bool rounded = sold < units * kMoneyUnit && sold > (units - 1) * kMoneyUnit;
    const std::optional<Money> gross =
        Scale(*price, rounded ? sold : units * kMoneyUnit, kMoneyUnit);
    line.price = rounded && gross ? Scale(*gross, 1, units) : price;
    if (!total || gross < total) total = gross;  // A higher total has tax or shipping in it.
  } else if (total) {
    line.price = Scale(*total, 1, units);
  }
  if (!total) return;
  // A gift card's money counts when it is spent.
  const bool gift_card =
      header_.layout().has_gift_cards && ReadYesNo(ValueOf(values, Column::kShipped)) != true &&
      ContainsAny(
          Fold(ValueOf(values, header_.Has(Column::kTitle) ? Column::kTitle : Column::kProduct)),
          "giftcard giftvoucher gutschein cartecadeau tarjetaderegalo");
  if (gift_card) line.price = total = 0;
  SetTotal(std::max<Money>(*total - read(Column::kLineDiscount, true).value_or(0), 0), line);
}

void LineReader::TakeOffRefund(const LineValues& values, ParsedLine& parsed) const {
  const std::string_view value = ValueOf(values, Column::kRefunded);
  Line& line = parsed.line;
  if (value.empty() || line.quantity <= 0) return;
  const bool guessed = header_.Guessed(Column::kRefunded);
  if (refunds_ == Refunds::kMoney) {
    const int64_t amount =
        std::abs(prices_.Read(value, parsed.currency).value_or(Amount()).millionths);
    const Money earned = static_cast<Money>(std::min<absl::int128>(RevenueOf(line), kMostMoney));
    if (amount == 0) return;
    // The price may have been rounded up.
    TakeOffUnits(earned == 0 ? line.quantity
                             : (amount + amount / 100) / std::max<Money>(earned / line.quantity, 1),
                 line);
    if (line.quantity > 0) SetTotal(std::max<Money>(earned - amount, 0), line);
  } else if (refunds_ == Refunds::kWholeLine && (guessed || ReadQuantity(value).value_or(0) <= 1)) {
    const std::optional<Amount> number = ReadAmount(value);
    const std::optional<bool> refunded =
        number && number->millionths == 0 ? false : SaysRefunded(value);
    parsed.unclear_refund = guessed && !refunded.has_value();
    if (refunded == true) TakeOffUnits(line.quantity, line);
  } else {
    TakeOffUnits(std::abs(int64_t{UnitsIn(values, Column::kRefunded, 0, parsed)}), line);
  }
}

int64_t TakeOffUnits(int64_t units, Line& line) {
  const auto taken = static_cast<int32_t>(std::clamp<int64_t>(line.quantity, 0, units));
  if (taken > 0 && line.total)
    line.total = Scale(*line.total, line.quantity - taken, line.quantity);
  line.quantity -= taken;
  return taken;
}

std::string_view ValueOfKey(std::string_view cell, std::string_view key) {
  for (size_t at = 0; at < cell.size();) {
    const std::string_view pair = cell.substr(at, cell.find('\n', at) - at);
    at += pair.size() + 1;
    if (pair.starts_with(key) && pair.substr(key.size()).starts_with(':'))
      return Trim(pair.substr(key.size() + 1));
  }
  return {};
}

}  // namespace rosenets
