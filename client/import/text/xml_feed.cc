#include "client/import/text/xml_feed.h"

#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "fmt/format.h"

#include "client/import/text/cells.h"
#include "client/import/text/re2_compat.h"
#include "client/import/text/xml_parser.h"

namespace rosenets {

bool IsXml(std::string_view start) {
  static const RE2 xml(R"(\s*<(?:\?xml|!--|!DOCTYPE|rss\b|feed\b|rdf:))", RE2::Latin1);
  re2::StringPiece rest = Re2Text(start);
  return RE2::Consume(&rest, xml);
}

absl::Status ForEachFeedItem(TextFile& file, Cells names, VisitRow visit) {
  // XML allows nothing before its declaration, but shops' templates often leave blank lines there.
  file.Skip(std::min(file.Start().find('<'), file.Start().size()));
  const uint64_t skipped = file.line_number();
  XmlParser* xml = nullptr;
  std::vector<std::string> cells;
  std::vector<bool> prefixed;
  int item_depth = -1;
  uint64_t item_line = 0;
  absl::Status other;  // What went wrong outside the XML.

  const auto take = [&](std::string_view name, std::string_view text) {
    const size_t index = std::ranges::find(names, name) - names.begin();
    if (item_depth < 0 || xml->depth() != item_depth + 1 || index == names.size()) return;
    if (name == "product_type" && !cells[index].empty()) {
      cells[index].append("|").append(text);
      return;
    }
    if (Trim(text).empty() || (!cells[index].empty() && (prefixed[index] || !xml->has_prefix())))
      return;
    cells[index] = Trim(text);
    prefixed[index] = xml->has_prefix();
  };
  const auto start = [&](std::string_view name, XmlAttributes attributes) {
    if (item_depth < 0 && IsOneOf(name, "item entry")) {
      item_depth = xml->depth();
      item_line = skipped + xml->line();
      cells.assign(names.size(), "");
      prefixed.assign(names.size(), false);
    } else if (attributes["rel"].empty() || attributes["rel"] == "alternate") {
      take(name, attributes["href"]);  // Atom's link.
    }
    return absl::OkStatus();
  };
  const auto end = [&](std::string_view name, std::string_view text) {
    take(name, text);
    if (xml->depth() != item_depth) return absl::OkStatus();
    item_depth = -1;
    return other = visit(item_line, cells);
  };
  const auto read = [&] {
    absl::StatusOr<std::string_view> piece = file.ReadPiece();
    other = piece.status();
    return piece;
  };

  // The file has been converted already, whatever it declares.
  XmlParser parser(read, {start, end}, "UTF-8");
  xml = &parser;
  absl::Status status = parser.Finish();
  if (status.ok() || !other.ok()) return status;
  return file.ErrorAt(skipped + parser.line(),
                      fmt::format("the feed cannot be read: {}. Export it again, or as CSV or TSV.",
                                  std::string(status.message())));
}

}  // namespace rosenets
