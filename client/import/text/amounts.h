// Parses sums of money as shops and spreadsheets write them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace rosenets {

struct Amount {
  int64_t millionths = 0;  // Negative for -5, (5) and 5-.
  bool has_unit = false;   // Whether the cell has a currency's sign or name.
  std::string currency;    // The ISO 4217 code, if the cell tells it. "$" does not.
  char decimal_mark = 0;   // '.' or ',', if the cell alone shows which one it uses.
  char unclear_mark = 0;   // The mark in 1.234 or 1,234, which could be either kind.
};

// As a `decimal_mark`, it makes both 1.234 and 1,234 over a thousand.
inline constexpr char kNeverThreeDecimals = ' ';

// Takes 12.5, 1.234,50, 1 234,50, $12.50, 12,50 € and 165.00 USD, and rounds to six decimals.
//
// In 1.234 and 1,234 the mark could be either kind. It is a decimal mark if it is `decimal_mark`.
// If that is zero, only a point in a bare number is one.
std::optional<Amount> ReadAmount(std::string_view cell, char decimal_mark = 0);

}  // namespace rosenets
