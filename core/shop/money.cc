#include "core/shop/money.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/time/clock.h"

namespace rosenets {

Money Price::current() const {
  if (!sale) return regular;
  const absl::Time now = absl::Now();
  const bool on =
      now >= sale->start.value_or(now) && now < sale->end.value_or(absl::InfiniteFuture());
  return on ? sale->amount : regular;
}

std::optional<Money> ParseMoney(std::string_view text) {
  const size_t point = std::min(text.find('.'), text.size());
  const std::string_view decimals = text.substr(std::min(point + 1, text.size()));
  if (point == 0 || point > 12 || decimals.size() > 6 || point + 1 == text.size())
    return std::nullopt;
  std::string digits(text.substr(0, point));
  digits.append(decimals).append(6 - decimals.size(), '0');
  if (!std::ranges::all_of(digits, absl::ascii_isdigit)) return std::nullopt;
  return std::stoll(digits);
}

std::optional<Money> RoundMoney(double amount) {
  if (std::isnan(amount) || amount < 0 || amount >= 1e12) return std::nullopt;
  return std::llround(amount * kMoneyUnit);
}

std::optional<Money> ParseOrRoundMoney(const std::string& text) {
  double amount = 0;
  const std::optional<Money> exact = ParseMoney(text);
  return exact || !absl::SimpleAtod(text, &amount) ? exact : RoundMoney(amount);
}

std::string FormatMoney(absl::int128 amount) {
  std::string text;  // Backwards.
  for (absl::int128 rest = amount < 0 ? -amount : amount; rest > 0 || text.size() < 8; rest /= 10) {
    if (text.size() == 6) text += '.';
    text += static_cast<char>('0' + static_cast<int>(rest % 10));
  }
  text.erase(0, std::min<size_t>(text.find_first_not_of('0'), 4));
  if (amount < 0) text += '-';
  return {text.rbegin(), text.rend()};
}

int DecimalsOf(std::string_view currency) {
  const auto is_among = [&](std::string_view codes) {
    return currency.size() == 3 && codes.find(currency) != std::string_view::npos;
  };
  if (is_among("BHD IQD JOD KWD LYD OMR TND")) return 3;
  return is_among("BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX VND VUV XAF XOF XPF") ? 0 : 2;
}

std::optional<Money> Scale(int64_t amount, int64_t numerator, int64_t denominator) {
  const absl::int128 product = absl::int128(amount) * numerator;
  if (denominator <= 0 || product < 0) return std::nullopt;
  const absl::int128 scaled = (product + denominator / 2) / denominator;
  return scaled <= kMostMoney ? std::optional(static_cast<Money>(scaled)) : std::nullopt;
}

}  // namespace rosenets
