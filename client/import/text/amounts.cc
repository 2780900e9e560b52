#include "client/import/text/amounts.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "fmt/format.h"

#include "client/import/text/cells.h"
#include "client/import/text/re2_compat.h"
#include "core/base/names.h"

namespace rosenets {
namespace {

constexpr Names<std::string_view, 6> kCurrencySigns = {
    {{"€", "EUR"}, {"£", "GBP"}, {"₹", "INR"}, {"R$", "BRL"}, {"US$", "USD"}, {"₫", "VND"}}};

// Splits a cell into its digits with their marks, and what surrounds them.
bool SplitAmount(std::string_view cell, std::string& number, bool& negative, Amount& amount) {
  // Nearly every cell is a bare number, and a file may have millions.
  if (cell.find_first_not_of("0123456789.,") == std::string_view::npos) {
    number = cell;
    return true;
  }
  static const RE2 exponent(R"(-?\d(?:\.\d+)?[eE][+-]\d\d)");
  if (double value = 0; RE2::FullMatch(Re2Text(cell), exponent) &&
                        absl::SimpleAtod({cell.data(), cell.size()}, &value)) {
    negative = value < 0;
    number = fmt::format("{:.6f}", std::abs(value));
    return true;
  }
  static const RE2 pattern(
      R"(([-(]?)((?:[A-Z]{0,3}\p{Sc}|[A-Z]{3}|Rs\.?|Rp\.?|RM|kr\.?|Fr\.?)?)(-?)([\d.,]+?)(?:[.,]-)?)"
      R"(((?:\p{Sc}?[A-Z]{3}|\p{Sc}|kr\.?|zł|Kč|Ft|lei|đ|円|元)?)([-)]?))");
  const std::string text =
      absl::StrReplaceAll({cell.data(), cell.size()},
                          {{" ", ""}, {"\u00a0", ""}, {"\u202f", ""}, {"'", ""}, {"\u2212", "-"}});
  std::string open;
  std::string before;
  std::string minus;
  std::string after;
  std::string close;
  if (!RE2::FullMatch(text, pattern, &open, &before, &minus, &number, &after, &close)) return false;
  negative = !(open + minus + close).empty();
  for (const std::string& unit : {before, after}) {
    amount.has_unit |= !unit.empty();
    if (unit.size() == 3 && std::ranges::all_of(unit, absl::ascii_isupper)) {
      amount.currency = unit;
    } else if (const auto code = Named(kCurrencySigns, unit)) {
      amount.currency = *code;
    }
  }
  return true;
}

}  // namespace

std::optional<Amount> ReadAmount(std::string_view cell, char decimal_mark) {
  constexpr size_t kMostDigits = 12;
  Amount amount;
  std::string whole;
  bool negative = false;
  if (!SplitAmount(cell, whole, negative, amount) || whole.empty() ||
      !absl::ascii_isdigit(whole.back()))
    return std::nullopt;

  std::string decimals;
  if (const size_t last = whole.find_last_of(".,"); last != std::string::npos) {
    const char mark = whole[last];
    bool is_decimal = whole.find(mark) == last;
    if (whole.find_first_of(".,") != last || whole.size() != last + 4 || last == 0 || last > 3 ||
        whole[0] == '0') {
      amount.decimal_mark = is_decimal == (mark == '.') ? '.' : ',';
    } else {
      amount.unclear_mark = mark;
      is_decimal = decimal_mark != 0 ? mark == decimal_mark : mark == '.' && !amount.has_unit;
    }
    if (is_decimal) {
      decimals = whole.substr(last + 1);
      whole.resize(last);
    }
  }
  static const RE2 grouped(R"(\d{1,3}(?:(?:,\d{2,3})*,\d{3}|(?:\.\d{3})+))");
  if (whole.find_first_of(".,") != std::string::npos && !RE2::FullMatch(whole, grouped))
    return std::nullopt;
  std::erase_if(whole, [](char c) { return !absl::ascii_isdigit(c); });
  const bool rounds_up = decimals.size() > 6 && decimals[6] >= '5';
  decimals.resize(6, '0');
  if (whole.size() > kMostDigits || !absl::SimpleAtoi(whole + decimals, &amount.millionths))
    return std::nullopt;
  amount.millionths = (amount.millionths + (rounds_up ? 1 : 0)) * (negative ? -1 : 1);
  return amount;
}

}  // namespace rosenets
