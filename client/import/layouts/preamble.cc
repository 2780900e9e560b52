#include "client/import/layouts/preamble.h"

#include "client/import/layouts/table_header.h"
#include "client/import/text/re2_compat.h"

namespace rosenets {

uint64_t SkipComments(TextFile& file, TableKind kind, const ColumnFlags& flags) {
  // "#1001" is an order, "#," a column's name, and "%C3" part of a page's.
  static const RE2 comment(
      R"(\s*((?:(?:#(?:[^\d,;|\t\r\n])|// |%[ %])[^\r\n]*|#|//|%))(?:\r\n|\r|\n))", RE2::Latin1);
  static const RE2 next_line(R"(\s*([^\r\n]*))", RE2::Latin1);
  const std::string_view start = file.Start();
  re2::StringPiece rest = Re2Text(start);
  const auto offset = [&] { return start.size() - rest.size(); };
  struct Place {
    size_t bytes = 0;
    uint64_t comments = 0;
  };
  Place place;
  std::optional<Place> header;  // Before the comment that is most like one.
  size_t most_roles = 1;
  std::string line;
  for (; RE2::Consume(&rest, comment, &line); place = {offset(), place.comments + 1}) {
    const size_t roles = line.starts_with("//") ? 0 : Header::RolesInLine(line, kind, flags);
    if (roles > most_roles) std::tie(most_roles, header) = std::pair(roles, place);
  }
  if (header && RE2::Consume(&rest, next_line, &line) && !line.starts_with('{') &&
      !line.starts_with('[') && Header::RolesInLine(line, kind, flags) < 2)
    place = *header;
  if (place.comments > 0) file.Skip(place.bytes);
  return place.comments;
}

}  // namespace rosenets
