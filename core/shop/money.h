// Exact amounts of money, and their decimal strings.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/numeric/int128.h"
#include "absl/time/time.h"

namespace rosenets {

// Millionths of a currency's unit, below 10^18. Add amounts up in an absl::int128.
using Money = int64_t;

inline constexpr Money kMoneyUnit = 1'000'000;
inline constexpr Money kMostMoney = 1'000'000'000'000 * kMoneyUnit - 1;
// Stands for a malformed price in an order or an update that has not been checked yet.
inline constexpr Money kMalformedMoney = -1;
// Completes a sentence that starts with a field's name.
inline constexpr std::string_view kMoneyRule =
    "is not an amount such as \"12.50\". Send up to twelve digits and six decimals, with no sign "
    "or currency.";

// A product's price, and its sale if it has one.
struct Price {
  struct Sale {
    bool operator==(const Sale&) const = default;

    Money amount = 0;
    std::optional<absl::Time> start;
    std::optional<absl::Time> end;  // Exclusive.
  };

  bool operator==(const Price&) const = default;

  // What it costs by the system's clock.
  Money current() const;

  Money regular = 0;
  std::optional<Sale> sale;
};

// Adds two signed amounts, and keeps the sum within the range of Money.
inline int64_t AddAmounts(int64_t a, int64_t b) {
  return std::clamp(a + b, -kMostMoney, kMostMoney);
}

// Reads the API's form: up to twelve digits, then optionally a point and up to six decimals.
std::optional<Money> ParseMoney(std::string_view text);

// Rounds to six decimals. Returns nothing for a negative amount, or one that is too large.
std::optional<Money> RoundMoney(double amount);

// Reads a number as JSON writes it: exactly if it has the API's form, and otherwise rounded.
std::optional<Money> ParseOrRoundMoney(const std::string& text);

// Writes an amount exactly, with at least two decimals.
std::string FormatMoney(absl::int128 amount);

// How many decimals amounts have in the currency with this ISO 4217 code. An unknown one has two.
int DecimalsOf(std::string_view currency);

// Returns `amount` times a fraction, rounded, or nothing if that is negative or too large.
std::optional<Money> Scale(int64_t amount, int64_t numerator, int64_t denominator);

}  // namespace rosenets
