#include "client/import/layouts/packed_lines.h"

#include <algorithm>

namespace rosenets {

LineUnpacker::LineUnpacker(const Header& header)
    : packed_(*header.layout().packed), key_(Re2Text(packed_.key)) {  // NOLINT(*-optional-access)
  const RE2 columns(Re2Text(packed_.columns));
  for (size_t index = 0; index < header.names().size(); ++index) {
    if (!RE2::FullMatch(Fold(header.names()[index]), columns)) continue;
    indexes_.push_back(index);
    applies_ |= index == header.IndexOf(Column::kProduct);
  }
}

std::vector<LineValues> LineUnpacker::Unpack(Cells cells) const {
  std::vector<LineValues> lines;
  for (const size_t index : indexes_) {
    if (index < cells.size() && !IsMissing(cells[index])) UnpackCell(cells[index], lines);
  }
  return lines;
}

void LineUnpacker::UnpackCell(std::string_view cell, std::vector<LineValues>& lines) const {
  std::array<size_t, kColumns> ranks{};  // Of the keys that gave the line's values.
  const auto begin_line = [&] {
    lines.emplace_back();
    ranks.fill(std::string_view::npos);
  };
  begin_line();
  std::string key;
  for (size_t at = 0; at != std::string_view::npos;) {
    std::array<re2::StringPiece, 2> next;
    const bool more = key_.Match(Re2Text(cell), at, cell.size(), RE2::UNANCHORED, next.data(), 2);
    const size_t end = more ? next[0].data() - cell.data() : cell.size();
    const std::string_view value = Trim(cell.substr(at, end - at));
    for (const auto& [column, keys] : packed_.keys) {
      const auto role = static_cast<size_t>(column);
      // The id of a deleted product, or of no variation, is 0.
      const bool none = value.empty() || (column == Column::kFallbackProduct && value == "0");
      if (none || FindWord(key, keys) >= ranks[role]) continue;
      ranks[role] = FindWord(key, keys);
      lines.back()[role] = value;
    }
    const bool first = key.empty();
    key = Fold({next[1].data(), next[1].size()});
    if (more && !first && IsOneOf(key, packed_.first_key)) begin_line();
    at = more ? end + next[0].size() : std::string_view::npos;
  }
}

}  // namespace rosenets
