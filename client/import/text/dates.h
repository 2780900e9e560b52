// Parses dates and times in the forms that exports use.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "absl/time/time.h"

namespace rosenets {

enum class DateOrder : uint8_t { kDayFirst, kMonthFirst };

// A cell's time when read day first, and when read month first. Most forms give the same time both
// ways, 13/04/2025 gives only one, and text that is not a date gives neither.
struct ParsedDate {
  const std::optional<absl::Time>& In(DateOrder order) const {
    return order == DateOrder::kDayFirst ? day_first : month_first;
  }

  std::optional<absl::Time> day_first;
  std::optional<absl::Time> month_first;
};

// Takes ISO 8601 and RFC 2822; numbers with any separator; month names in English, German, French,
// Spanish, Italian, Dutch and Portuguese; AM and PM; Unix seconds down to nanoseconds; and a
// spreadsheet's day numbers. `zone` applies where the cell names none.
ParsedDate ReadDate(std::string_view cell, absl::TimeZone zone);

// Takes an IANA name such as Europe/Berlin, or an offset such as +02:00.
std::optional<absl::TimeZone> ReadTimeZone(std::string_view name);

// Whether a cell is only a time of day.
bool IsClockTime(std::string_view cell);

}  // namespace rosenets
