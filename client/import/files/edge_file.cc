#include "client/import/files/edge_file.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/numbers.h"
#include "fmt/format.h"

#include "client/import/layouts/table_header.h"
#include "client/import/text/cells.h"
#include "client/import/text/csv.h"
#include "core/base/status_macros.h"
#include "core/shop/limits.h"

namespace rosenets {
namespace {

constexpr double kMaxSummedWeight = 1e100;  // Sums of these stay finite.

struct Layout {
  char separator;
  uint64_t line;
  size_t cells;
  std::array<size_t, 3> places;  // Of from, to and weight.
};

absl::StatusOr<Layout> FindLayout(InputFile& file) {
  ASSIGN_OR_RETURN(const std::vector<RawRow> lines, file.FirstRows());
  for (size_t line = 0; line < lines.size(); ++line) {
    for (const char separator : {',', ';', '\t', '|'}) {
      const std::vector<std::string> names = lines[line].Split(separator);
      const auto place = [&](const char* name) -> size_t {
        return std::ranges::find(names, name, Fold) - names.begin();
      };
      const Layout layout{
          separator, line + 1, names.size(), {place("from"), place("to"), place("weight")}};
      if (std::ranges::max(layout.places) < names.size()) return layout;
    }
  }
  return file.ErrorAt(1, "the header must be from,to,weight.");
}

absl::StatusOr<double> ReadWeight(std::string cell, Utility utility) {
  const std::string shown = Quote(cell);
  std::ranges::replace(cell, ',', '.');
  double weight = 0;
  if (!absl::SimpleAtod(cell, &weight) || !std::isfinite(weight)) {
    return absl::InvalidArgumentError(fmt::format("the weight {} is not a number.", shown));
  }
  if (utility == Utility::kCoverage && (weight < 0 || weight > 1)) {
    return absl::InvalidArgumentError(
        fmt::format("the weight {} is outside [0, 1], and coverage takes it as a probability. "
                    "Scale the weights, or pass --utility sum.",
                    shown));
  }
  if (weight < 0 || weight > kMaxSummedWeight) {
    return absl::InvalidArgumentError(fmt::format(
        "the weight {} is outside [0, {}]. Shift or scale the weights.", shown, kMaxSummedWeight));
  }
  return weight;
}

}  // namespace

absl::StatusOr<std::vector<Edge>> ReadEdgeFile(const std::string& path, Utility utility,
                                               ProductIds& ids) {
  ASSIGN_OR_RETURN(const std::unique_ptr<InputFile> file, InputFile::Open(path));
  ASSIGN_OR_RETURN(const Layout layout, FindLayout(*file));
  std::vector<Edge> edges;
  absl::flat_hash_map<std::pair<Product, Product>, uint64_t> lines;
  RETURN_IF_ERROR(
      file->ForEachRow({layout.separator}, layout.line, [&](uint64_t line, Cells cells) {
        if (cells.size() == 1 && cells[0].starts_with("# ")) return absl::OkStatus();
        while (cells.size() > layout.cells && cells.back().empty())
          cells = cells.first(cells.size() - 1);
        if (cells.size() > layout.cells || cells.size() <= std::ranges::max(layout.places)) {
          return file->ErrorAt(line, fmt::format("the row has {} cells, and the header {}.",
                                                 cells.size(), layout.cells));
        }
        const std::string& from = cells[layout.places[0]];
        const std::string& to = cells[layout.places[1]];
        if (from.empty() || to.empty() || std::max(from.size(), to.size()) > kMaxIdBytes) {
          return file->ErrorAt(
              line, fmt::format("from and to must each have 1 to {} bytes.", kMaxIdBytes));
        }
        const absl::StatusOr<double> weight = ReadWeight(cells[layout.places[2]], utility);
        if (!weight.ok()) return file->ErrorAt(line, std::string(weight.status().message()));
        const Edge& edge = edges.emplace_back(Edge{ids.Add(from), ids.Add(to), *weight});
        const auto [first, is_new] = lines.try_emplace({edge.source, edge.target}, line);
        if (is_new) return absl::OkStatus();
        return file->ErrorAt(
            line, fmt::format("the edge from {} to {} repeats line {}. Keep one of them.",
                              Quote(from), Quote(to), first->second));
      }));
  if (edges.empty()) return file->ErrorAt(layout.line + 1, "no edge follows the header.");
  return edges;
}

}  // namespace rosenets
