#include "client/import/layouts/list_detection.h"

#include <algorithm>
#include <set>

#include "client/import/layouts/column_names.h"

namespace rosenets {
namespace {

// Whether some column gives the length of each list, and those vary.
bool IsCounted(const Header& header, std::span<const Cells> rows,
               std::span<const std::vector<std::string>> lists) {
  std::set<size_t> lengths;
  for (const std::vector<std::string>& list : lists) lengths.insert(list.size());
  if (rows.size() < 3 || lengths.size() < 2) return false;
  for (size_t index = 0; index < header.names().size(); ++index) {
    const auto counts = [&](Cells cells, const std::vector<std::string>& list) {
      return ReadQuantity(cells[index]).value_or(-1) == std::ssize(list);
    };
    const bool is_id =
        index == header.IndexOf(Column::kOrder) || index == header.IndexOf(Column::kCustomer);
    if (!is_id && std::ranges::equal(rows, lists, counts)) return true;
  }
  return false;
}

}  // namespace

ListStyle DetectListStyle(const Header& header) {
  if (header.layout().list) return *header.layout().list;
  std::vector<Cells> rows;
  std::set<std::string_view> orders;
  for (const Cells cells : header.sample()) {
    if (IsMissing(header.Cell(cells, Column::kProduct))) continue;
    rows.push_back(cells);
    orders.insert(header.Cell(cells, Column::kOrder));
  }
  const bool row_per_order = !header.Has(Column::kOrder) || 10 * orders.size() >= 9 * rows.size();
  const bool plural = header.IsNamed(Column::kProduct, column_names::kProducts);
  // The others are then bad rows, and none is cut up at its commas.
  const auto plainly_lists = [&](Cells cells) {
    return IsOneOf(header.Cell(cells, Column::kProduct).substr(0, 2), R"([' [" [{)");
  };
  if (2 * std::ranges::count_if(rows, plainly_lists) > std::ssize(rows))
    return ListStyle::kBrackets;
  // Any name has spaces, so only a flag splits at those.
  for (const ListStyle style : {ListStyle::kBrackets, ListStyle::kCounts, ListStyle::kLines,
                                ListStyle::kBars, ListStyle::kSemicolons, ListStyle::kCommas}) {
    std::vector<std::vector<std::string>> lists;
    for (const Cells cells : rows) {
      const auto list = SplitList(header.Cell(cells, Column::kProduct), style);
      if (!list) continue;
      lists.emplace_back();
      for (const ListEntry& entry : *list) lists.back().push_back(entry.name);
    }
    if (lists.empty() || 10 * lists.size() < 9 * rows.size()) continue;
    const size_t long_lists =
        std::ranges::count_if(lists, [](const auto& list) { return list.size() > 1; });
    const bool several = long_lists > 0;
    if (style == ListStyle::kBrackets || style == ListStyle::kCounts) {
      if (several || plural) return style;
    } else if (several && row_per_order &&
               (plural || IsCounted(header, rows, lists) ||
                (4 * long_lists >= lists.size() && EntriesChangePlaces(lists)))) {
      return style;
    }
  }
  return ListStyle::kNone;
}

}  // namespace rosenets
