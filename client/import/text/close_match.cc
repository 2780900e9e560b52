#include "client/import/text/close_match.h"

#include <algorithm>

#include "absl/strings/ascii.h"

namespace rosenets {
namespace {

// NOLINTNEXTLINE(misc-no-recursion): `edits` bounds the depth.
bool WithinEdits(std::string_view a, std::string_view b, size_t edits) {
  const auto same = [](char x, char y) { return absl::ascii_tolower(x) == absl::ascii_tolower(y); };
  const size_t common = std::ranges::mismatch(a, b, same).in1 - a.begin();
  a.remove_prefix(common);
  b.remove_prefix(common);
  if (a.empty() || b.empty()) return a.size() + b.size() <= edits;
  if (edits == 0) return false;
  const bool swapped = a.size() > 1 && b.size() > 1 && same(a[0], b[1]) && same(a[1], b[0]);
  return WithinEdits(a.substr(1), b, edits - 1) || WithinEdits(a, b.substr(1), edits - 1) ||
         WithinEdits(a.substr(1), b.substr(1), edits - 1) ||
         (swapped && WithinEdits(a.substr(2), b.substr(2), edits - 1));
}

}  // namespace

std::optional<std::string_view> CloseMatch(std::string_view typed,
                                           std::span<const std::string_view> candidates) {
  for (size_t edits = 0; edits <= std::min<size_t>(typed.size() / 3, 2); ++edits) {
    for (const std::string_view candidate : candidates) {
      if (WithinEdits(typed, candidate, edits)) return candidate;
    }
  }
  return std::nullopt;
}

}  // namespace rosenets
