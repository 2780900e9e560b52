#include "client/import/text/lists.h"

#include <algorithm>
#include <map>

#include "absl/strings/str_split.h"

#include "client/import/text/cells.h"
#include "client/import/text/re2_compat.h"

namespace rosenets {
namespace {

void AddEntry(std::string_view name, std::optional<int32_t> count, std::vector<ListEntry>& list) {
  if (!IsMissing(Trim(name))) list.push_back({std::string(Trim(name)), count});
}

// Some write a count only where it is not 1, as in "Latte, 2 x Scone".
std::vector<ListEntry> SplitAt(std::string_view cell, char separator) {
  static const RE2 counted(R"((\d{1,4}) ?[x×] (\D.*))");
  std::vector<ListEntry> list;
  for (const absl::string_view part :
       absl::StrSplit(absl::string_view(cell.data(), cell.size()), separator)) {
    const std::string_view entry = Trim({part.data(), part.size()});
    int32_t count = 0;
    if (std::string name; RE2::FullMatch(Re2Text(entry), counted, &count, &name)) {
      AddEntry(name, count, list);
    } else {
      AddEntry(entry, std::nullopt, list);
    }
  }
  return list;
}

std::string Unescaped(std::string text) {
  static const RE2 escape(R"(\\(['"\\/]))");
  RE2::GlobalReplace(&text, escape, "\\1");
  return text;
}

// Takes the members of one object, and its closing brace, from `rest`.
std::optional<ListEntry> TakeObject(re2::StringPiece& rest) {
  constexpr std::string_view kIdKeys =
      "sku productid itemid id product productname name title item";
  static const RE2 member(
      R"re(\s*['"]([^'"]*)['"]\s*:\s*(?:'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|([\w.+-]+))\s*,?)re");
  static const RE2 end(R"(\s*\}\s*,?\s*)");
  ListEntry entry;
  size_t best = std::string_view::npos;
  for (std::string key, single, twice, bare;
       RE2::Consume(&rest, member, &key, &single, &twice, &bare);) {
    const std::string value =
        Unescaped(single.append(twice).append(IsOneOf(bare, "null None") ? "" : bare));
    const size_t preference = FindWord(Fold(key), kIdKeys);
    if (preference < best && !IsMissing(Trim(value))) {
      best = preference;
      entry.name = Trim(value);
    } else if (IsOneOf(Fold(key), "quantity qty count")) {
      entry.count = ReadQuantity(value).value_or(1);
    }
  }
  if (entry.name.empty() || !RE2::Consume(&rest, end)) return std::nullopt;
  return entry;
}

// As Python and JSON write a list, or Python and PostgreSQL a set.
std::optional<std::vector<ListEntry>> SplitBrackets(std::string_view cell) {
  if (!(cell.starts_with('[') && cell.ends_with(']')) &&
      !(cell.starts_with('{') && cell.ends_with('}')))
    return std::nullopt;
  static const RE2 entry(
      R"re(\s*(?:'((?:[^'\\]|\\.)*)'\s*,?|"((?:[^"\\]|\\.)*)"\s*,?|([^,'"\[\]{}():][^,\[\]{}:]*)(?:,|$)))re");
  static const RE2 curly(R"(^[‘“](.*)[’”]\s*$)");  // A word processor's quotes.
  std::vector<ListEntry> list;
  re2::StringPiece rest = Re2Text(Trim(cell.substr(1, cell.size() - 2)));
  while (!rest.empty()) {
    if (rest.starts_with("{")) {
      rest.remove_prefix(1);
      std::optional<ListEntry> object = TakeObject(rest);
      if (!object) return std::nullopt;
      list.push_back(*std::move(object));
      continue;
    }
    std::string single;
    std::string twice;
    std::string bare;
    if (!RE2::Consume(&rest, entry, &single, &twice, &bare)) return std::nullopt;
    RE2::Replace(&bare, curly, "\\1");
    AddEntry(Unescaped(single.append(twice)) + bare, std::nullopt, list);
  }
  return list;
}

// After a number, as in "Print 8 x 10", an x is part of a name.
std::optional<std::vector<ListEntry>> SplitTrailingCounts(std::string_view cell) {
  static const RE2 entry(R"((?s)(.*?\D) \(?[x×] ?(\d{1,4})\)?(?:\s*[,;|\n]\s*|$))");
  std::vector<ListEntry> list;
  for (re2::StringPiece rest = Re2Text(cell); !rest.empty();) {
    std::string name;
    int32_t count = 0;
    if (!RE2::Consume(&rest, entry, &name, &count)) return std::nullopt;
    AddEntry(name, count, list);
  }
  return list;
}

// A name may hold commas, so only one that a count follows ends it.
std::optional<std::vector<ListEntry>> SplitCounts(std::string_view cell) {
  static const RE2 first(R"((-?\d+(?:\.\d+)?) ?(?:×|x ))");
  static const RE2 next(R"((?s)(.*?)[,;|\n] ?(-?\d+(?:\.\d+)?) ?(?:×|x ))");
  // Where the sign is ×, as in "1× Print, 8 x 10", an x is part of a name.
  static const RE2 next_sign(R"((?s)(.*?)[,;|\n] ?(-?\d+(?:\.\d+)?) ?×\s)");
  std::vector<ListEntry> list;
  re2::StringPiece rest = Re2Text(cell);
  std::string count;
  if (cell.empty()) return list;
  if (!RE2::Consume(&rest, first, &count)) return SplitTrailingCounts(cell);
  const bool has_sign = cell.substr(0, cell.size() - rest.size()).ends_with("×");
  for (bool more = true; more;) {
    const absl::StatusOr<int32_t> units = ReadQuantity(count);
    if (!units.ok()) return std::nullopt;
    std::string name;
    more = RE2::Consume(&rest, has_sign ? next_sign : next, &name, &count);
    AddEntry(more ? name : std::string(rest), *units, list);
  }
  return list;
}

}  // namespace

std::optional<std::vector<ListEntry>> SplitList(std::string_view cell, ListStyle style) {
  if (style == ListStyle::kBrackets) return SplitBrackets(cell);
  if (style == ListStyle::kCounts) return SplitCounts(cell);
  if (style == ListStyle::kBars) return SplitAt(cell, '|');
  if (style == ListStyle::kSemicolons) return SplitAt(cell, ';');
  if (style == ListStyle::kLines) return SplitAt(cell, '\n');
  return SplitAt(cell, style == ListStyle::kCommas ? ',' : ' ');
}

bool EntriesChangePlaces(std::span<const std::vector<std::string>> lists) {
  struct PositionCounts {
    int first = 0;
    int later = 0;
  };
  std::map<std::string_view, PositionCounts> entries;
  for (const std::vector<std::string>& list : lists) {
    for (size_t i = 0; i < list.size(); ++i)
      ++(i == 0 ? entries[list[i]].first : entries[list[i]].later);
  }
  size_t repeated = 0;
  size_t moving = 0;
  for (const auto& [name, places] : entries) {
    repeated += places.first + places.later > 1 ? 1 : 0;
    moving += places.first > 0 && places.later > 0 ? 1 : 0;
  }
  return moving >= 2 && 3 * moving >= repeated;
}

}  // namespace rosenets
