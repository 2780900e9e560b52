#include "client/import/text/dates.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "absl/time/civil_time.h"

#include "client/import/text/cells.h"
#include "client/import/text/re2_compat.h"

namespace rosenets {
namespace {

constexpr std::array<std::string_view, 12> kMonths = {
    "jan january januar janv janvier ene enero gen gennaio januari janeiro",
    "feb february februar fev fevr fevrier febrero febbraio februari fevereiro",
    "mar march marz mrz mars marzo mrt maart marco",
    "apr april avr avril abr abril aprile",
    "may mai mayo mag maggio mei maio",
    "jun june juni juin junio giu giugno junho",
    "jul july juli juil juillet julio lug luglio julho",
    "aug august aout ago agosto augustus",
    "sep sept september septembre septiembre set settembre setembro",
    "oct october okt oktober octobre octubre ott ottobre out outubro",
    "nov november novembre noviembre novembro",
    "dec december dez dezember decembre dic diciembre dicembre dezembro"};

constexpr std::string_view kFillers =
    "t at of de um st nd rd th mon tue tues wed thu thur thurs fri sat sun monday tuesday "
    "wednesday thursday friday saturday sunday";

// Abbreviations that mean one thing in shops' exports. CST and IST, say, do not.
constexpr std::array<std::pair<std::string_view, int>, 11> kZones = {{{"z utc gmt wet", 0},
                                                                      {"cet mez bst west", 1},
                                                                      {"cest mesz eet", 2},
                                                                      {"eest", 3},
                                                                      {"jst", 9},
                                                                      {"aest", 10},
                                                                      {"edt", -4},
                                                                      {"est cdt", -5},
                                                                      {"mdt", -6},
                                                                      {"mst pdt", -7},
                                                                      {"pst", -8}}};

struct Clock {
  int hour = 0;
  int minute = 0;
  int second = 0;
  absl::Duration fraction;
  absl::TimeZone zone;
};

int Number(const std::string& digits) {
  int value = 0;
  return absl::SimpleAtoi(digits, &value) ? value : 0;
}

absl::Duration Fraction(std::string digits) {
  digits.resize(9, '0');
  return absl::Nanoseconds(Number(digits));
}

std::optional<absl::Time> At(int year, int month, int day, const Clock& clock) {
  const absl::CivilDay date(year, month, day);
  if (year < 1 || year > 9'999 || date.month() != month || date.day() != day) return std::nullopt;
  return absl::FromCivil(
             absl::CivilSecond(year, month, day, clock.hour, clock.minute, clock.second),
             clock.zone) +
         clock.fraction;
}

ParsedDate Unambiguous(std::optional<absl::Time> time) { return {time, time}; }

ParsedDate ReadNumber(const std::string& digits, const std::string& decimals, absl::TimeZone zone) {
  int64_t value = 0;
  if (!absl::SimpleAtoi(digits, &value)) return {};
  // A spreadsheet's days since 1899-12-30, from 1970 on. Smaller numbers, as seconds, sort before.
  if (value > 25'569 && value < 100'000) {
    const auto seconds = std::llround(absl::ToDoubleSeconds(Fraction(decimals)) * 86'400);
    return Unambiguous(absl::FromCivil(absl::CivilSecond(1899, 12, 30 + value) + seconds, zone));
  }
  if (digits.size() <= 11) return Unambiguous(absl::FromUnixSeconds(value) + Fraction(decimals));
  if (digits.size() <= 14) return Unambiguous(absl::FromUnixMillis(value));
  return Unambiguous(digits.size() <= 17 ? absl::FromUnixMicros(value)
                                         : absl::FromUnixNanos(value));
}

// Takes the time of day and its zone out of `text`. False if they are not valid.
bool TakeClock(std::string& text, Clock& clock) {
  static const RE2 pattern(
      R"((.*?)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:([ap])\.? ?m\b\.?|uhr)? ?)"
      R"(([a-z]{1,4}\b)? ?([+-]\d{1,2}(?::?\d\d)?\b)? ?(?:\(.*\)|\[.*\]|utc)?(.*))");
  std::array<std::string, 9> parts;
  auto& [before, hour, minute, second, decimals, half, name, offset, after] = parts;
  if (!RE2::FullMatch(text, pattern, &before, &hour, &minute, &second, &decimals, &half, &name,
                      &offset, &after)) {
    return text.find(':') == std::string::npos;
  }
  clock = {Number(hour), Number(minute), Number(second), Fraction(decimals), clock.zone};
  if (clock.hour > (half.empty() ? 23 : 12) || clock.minute > 59 || clock.second > 60) return false;
  if (!half.empty()) clock.hour = clock.hour % 12 + (half == "p" ? 12 : 0);
  for (const auto& [names, hours] : kZones) {
    if (!IsOneOf(name, names)) continue;
    clock.zone = absl::FixedTimeZone(hours * 3'600);
    name.clear();
  }
  if (!offset.empty()) {
    const std::optional<absl::TimeZone> zone = ReadTimeZone(offset);
    if (!zone) return false;
    clock.zone = *zone;
  }
  text = before + " " + name + " " + after;
  return true;
}

int Year(const std::string& digits) {
  if (digits.size() == 4) return Number(digits);
  if (digits.size() != 2) return 0;
  return Number(digits) + (Number(digits) < 70 ? 2'000 : 1'900);
}

ParsedDate ReadDay(const std::string& text, const Clock& clock) {
  static const RE2 token(R"([ ,./-]*(?:(\d{1,4})|([\pL]+))[ ,./-]*)");
  std::vector<std::string> numbers;
  int month = 0;
  re2::StringPiece rest(text);
  for (std::string digits, word; RE2::Consume(&rest, token, &digits, &word);) {
    if (!digits.empty()) numbers.push_back(digits);
    if (word.empty() || IsOneOf(word, kFillers) || IsOneOf(word, "年 月 日")) continue;
    word = Fold(word);
    const auto* named =
        std::ranges::find_if(kMonths, [&](auto names) { return IsOneOf(word, names); });
    if (named == kMonths.end() || month != 0) return {};
    month = static_cast<int>(named - kMonths.begin()) + 1;
  }
  if (!rest.empty() || numbers.size() != (month == 0 ? 3 : 2)) return {};
  const int first = Number(numbers[0]);
  const int second = Number(numbers[1]);
  if (numbers[0].size() == 4) {
    return Unambiguous(month != 0 ? At(first, month, second, clock)
                                  : At(first, second, Number(numbers[2]), clock));
  }
  const int year = Year(numbers.back());
  if (month != 0) return Unambiguous(At(year, month, first, clock));
  return {At(year, second, first, clock), At(year, first, second, clock)};
}

}  // namespace

ParsedDate ReadDate(std::string_view cell, absl::TimeZone zone) {
  constexpr size_t kLongestDate = 100;
  if (cell.size() > kLongestDate) return {};
  std::string text = absl::StrReplaceAll(absl::AsciiStrToLower({cell.data(), cell.size()}),
                                         {{"\u00a0", " "}, {"\u202f", " "}, {"  ", " "}});
  static const RE2 compact(
      R"(^((?:19|20)\d\d)([01]\d)([0-3]\d)(?:[t ]?(\d\d)(\d\d)(\d\d)(\D.*)?)?$)");
  static const RE2 number(R"((\d+)(?:[.,](\d+))?)");
  const bool has_clock = text.size() > 8;
  RE2::Replace(&text, compact, has_clock ? R"(\1-\2-\3 \4:\5:\6\7)" : R"(\1-\2-\3)");
  if (std::string digits, decimals; RE2::FullMatch(text, number, &digits, &decimals)) {
    return ReadNumber(digits, decimals, zone);
  }
  Clock clock{.zone = zone};
  return TakeClock(text, clock) ? ReadDay(text, clock) : ParsedDate();
}

std::optional<absl::TimeZone> ReadTimeZone(std::string_view name) {
  static const RE2 offset(R"(([+-])(\d{1,2}?):?(\d\d)?)");
  static const RE2 iana(R"([A-Za-z][\w+/-]*)");
  if (std::string sign, hours, minutes;
      RE2::FullMatch(Re2Text(name), offset, &sign, &hours, &minutes)) {
    if (Number(hours) > 14 || Number(minutes) > 59) return std::nullopt;
    return absl::FixedTimeZone((sign == "-" ? -60 : 60) * (60 * Number(hours) + Number(minutes)));
  }
  absl::TimeZone zone;
  if (RE2::FullMatch(Re2Text(name), iana) && absl::LoadTimeZone(std::string(name), &zone))
    return zone;
  return std::nullopt;
}

bool IsClockTime(std::string_view cell) {
  static const RE2 clock(R"(\d{1,2}:\d\d[\d:.]*[ A-Za-z.]*([+-][\d:]+)?)");
  return RE2::FullMatch(Re2Text(cell), clock);
}

}  // namespace rosenets
