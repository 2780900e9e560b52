#include "client/import/text/cells.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "fmt/format.h"

#include "client/import/text/re2_compat.h"
#include "core/base/text.h"
#include "core/shop/limits.h"

namespace rosenets {
namespace {

bool AllDigits(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, absl::ascii_isdigit);
}

// Spreadsheets and data frames write 7 as 7.0.
std::string_view WithoutZeroFraction(std::string_view cell) {
  const size_t point = cell.find_first_not_of("0123456789");
  const bool whole =
      point != 0 && point != std::string_view::npos && IsOneOf(cell.substr(point), ".0 .00 ,0 ,00");
  return whole ? cell.substr(0, point) : cell;
}

}  // namespace

std::string_view Trim(std::string_view text) {
  constexpr std::array<std::string_view, 5> kSpaces = {"\u00a0", "\u200b", "\u202f", "\u3000",
                                                       "\ufeff"};
  for (size_t size = SIZE_MAX; size != text.size();) {
    size = text.size();
    while (!text.empty() && absl::ascii_isspace(text.front())) text.remove_prefix(1);
    while (!text.empty() && absl::ascii_isspace(text.back())) text.remove_suffix(1);
    if (text.empty() || (absl::ascii_isascii(text.front()) && absl::ascii_isascii(text.back())))
      break;
    for (const std::string_view space : kSpaces) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string Fold(std::string_view text) {
  std::string folded(text);
  // Unicode does not take a stroke for an accent.
  if (!std::ranges::all_of(text, absl::ascii_isascii))
    folded = absl::StrReplaceAll(WithoutCaseAndAccents(text), {{"°", "o"}});
  for (size_t at = 0; (at = folded.find('#', at)) != std::string::npos;)
    folded.replace(at, 1, "no");
  std::erase_if(folded, std::not_fn(absl::ascii_isalnum));
  absl::AsciiStrToLower(&folded);
  return folded;
}

std::string FoldWords(std::string_view text) {
  static const RE2 capital(R"(([a-z])([A-Z]))");
  std::string spaced(text);
  RE2::GlobalReplace(&spaced, capital, R"(\1 \2)");
  std::string words;
  for (const absl::string_view part : absl::StrSplit(spaced, absl::ByAnyChar(" -_/,.:;()"))) {
    const std::string word = Fold({part.data(), part.size()});
    words.append(word.empty() ? LowerCase({part.data(), part.size()}) : word).append(" ");
  }
  return words;
}

bool ContainsAny(std::string_view text, std::string_view words) {
  for (size_t at = 0; at < words.size();) {
    const std::string_view word = words.substr(at, words.find(' ', at) - at);
    if (text.find(word) != std::string_view::npos) return true;
    at += word.size() + 1;
  }
  return false;
}

std::string Quote(std::string_view text) {
  constexpr size_t kShown = 60;
  if (text.size() <= kShown) return fmt::format("\"{}\"", text);
  return fmt::format("\"{}...\"", text.substr(0, ValidUtf8Prefix(text.substr(0, kShown))));
}

bool IsMissing(std::string_view cell) {
  return cell.size() <= 4 &&
         (cell.empty() || IsOneOf(cell, "NULL \\N NaN nan #N/A N/A n/a <NA> - --"));
}

absl::StatusOr<std::string> ReadId(std::string_view cell) {
  if (cell.size() >= 3 && cell.starts_with("=\"") && cell.ends_with('"'))
    cell = cell.substr(2, cell.size() - 3);
  if (cell.starts_with('\'') && AllDigits(cell.substr(1))) cell.remove_prefix(1);
  if (cell.size() > kMaxIdBytes) {
    return absl::InvalidArgumentError(
        fmt::format("has {} bytes; the limit for an id is {}", cell.size(), kMaxIdBytes));
  }
  if (cell.starts_with('#') && IsOneOf(cell, "#REF! #VALUE! #NAME? #DIV/0! #NUM! #NULL!")) {
    return absl::InvalidArgumentError("is a spreadsheet's error, not an id");
  }
  const size_t point = cell.find_first_not_of("0123456789");
  if (point == 0 || point == std::string_view::npos) return std::string(cell);
  static const RE2 scientific(R"((\d)(?:[.,](\d+))?[eE]\+(\d\d))");
  std::string first;
  std::string rest;
  size_t exponent = 0;
  if (cell.find('+') != std::string_view::npos &&
      RE2::FullMatch(Re2Text(cell), scientific, &first, &rest, &exponent)) {
    if (rest.size() == exponent) return first + rest;
    return absl::InvalidArgumentError(
        "was rounded by a spreadsheet, and its digits are lost. Use the export as it came, or "
        "format the column as text");
  }
  return std::string(WithoutZeroFraction(cell));
}

absl::StatusOr<int32_t> ReadQuantity(std::string_view cell) {
  int32_t whole = 0;
  if (absl::SimpleAtoi({cell.data(), cell.size()}, &whole)) return whole;

  std::string text =
      absl::StrReplaceAll({cell.data(), cell.size()},
                          {{" ", ""}, {"\u00a0", ""}, {"\u202f", ""}, {"'", ""}, {"\u2212", "-"}});
  static const RE2 negative(R"(^(?:\((.+)\)|(.+)-)$)");
  RE2::Replace(&text, negative, "-\\1\\2");
  // 1,200 is twelve hundred, and so is 1.200,00. A bare 1.200 is read as a decimal, as databases
  // write it; only returns depend on more than a quantity's sign.
  static const RE2 commas_group(R"(-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?)");
  static const RE2 points_group(R"(-?[1-9]\d{0,2}((\.\d{3})+,\d+|(\.\d{3}){2,}))");
  if (RE2::FullMatch(text, commas_group)) std::erase(text, ',');
  if (RE2::FullMatch(text, points_group)) std::erase(text, '.');
  std::ranges::replace(text, ',', '.');

  double value = 0;
  if (!absl::SimpleAtod(text, &value) || !std::isfinite(value))
    return absl::InvalidArgumentError("is not a quantity");
  if (std::abs(value) > INT32_MAX) {
    return absl::InvalidArgumentError(
        fmt::format("is past the limit of {} for a quantity", INT32_MAX));
  }
  return static_cast<int32_t>(value < 0 ? std::floor(value) : std::ceil(value));
}

std::optional<bool> ReadYesNo(std::string_view cell) {
  cell = WithoutZeroFraction(cell);
  const std::string word = Fold(cell);
  if (cell == "1" || IsOneOf(word, "true t yes y ja oui si wahr vrai")) return true;
  if (cell == "0" || IsOneOf(word, "false f no n nein non falsch faux")) return false;
  return std::nullopt;
}

std::vector<std::string> SplitCategories(std::string_view cell, bool at_commas, bool slashes) {
  std::vector<std::string> categories;
  std::string current;
  for (size_t i = 0; i <= cell.size(); ++i) {
    if (IsOneOf(cell.substr(i, 2), R"(\, \/)")) {
      current += cell[++i];
    } else if (slashes && cell.substr(i, 1) == "/") {
      current += " > ";
    } else if (i < cell.size() && cell[i] != '|' && cell[i] != ';' &&
               (cell[i] != ',' || !at_commas)) {
      current += cell[i];
    } else if (const std::string name(Trim(std::exchange(current, {}))); !IsMissing(name)) {
      categories.push_back(name);
    }
  }
  return categories;
}

}  // namespace rosenets
