#include "client/import/files/sequence_files.h"

#include <algorithm>
#include <set>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "fmt/format.h"

#include "client/import/layouts/column_names.h"
#include "client/import/layouts/column_words.h"
#include "client/import/layouts/table_header.h"
#include "client/import/text/cells.h"
#include "client/import/text/csv.h"
#include "client/import/text/dates.h"
#include "client/import/text/lists.h"
#include "core/base/status_macros.h"
#include "core/shop/limits.h"

namespace rosenets {
namespace {

// `customer product product ...`, or `page;page;...`.
Order SplitSequence(std::string_view line, Format format) {
  Order order;
  const absl::ByAnyChar separators(format == Format::kPaths ? ";" : " \t");
  for (const absl::string_view part :
       absl::StrSplit(absl::string_view(line.data(), line.size()), separators)) {
    const std::string_view id = Trim({part.data(), part.size()});
    if (id.empty()) continue;
    if (format == Format::kSequences && order.customer_id.empty()) {
      order.customer_id = id;
    } else if (order.lines.size() <= kMaxOrderLines) {
      order.lines.push_back({std::string(id)});
    }
  }
  return order;
}

std::string FaultOfSequence(const Order& order) {
  if (order.lines.empty()) return "the line has no product";
  if (order.lines.size() > kMaxOrderLines)
    return fmt::format("the line has more than the limit of {} products", kMaxOrderLines);
  const auto too_long = [](const Line& line) { return line.product_id.size() > kMaxIdBytes; };
  if (order.customer_id.size() > kMaxIdBytes || std::ranges::any_of(order.lines, too_long)) {
    return fmt::format("an id is past the limit of {} bytes", kMaxIdBytes);
  }
  return "";
}

using VisitSequence =
    absl::FunctionRef<absl::Status(uint64_t line, const Order& order, std::string fault)>;

absl::Status ForEachSequence(TextFile& file, Format format, VisitSequence visit) {
  while (true) {
    std::string_view line;
    ASSIGN_OR_RETURN(const bool more, file.ReadLine(line));
    if (!more) return absl::OkStatus();
    if (Trim(line).empty() || line.starts_with("# ")) continue;
    RETURN_IF_ERROR(visit(file.line_number(), SplitSequence(line, format), ""));
  }
}

bool IsWrittenDate(const std::string& cell) {
  if (ReadQuantity(cell).ok()) return false;
  const ParsedDate parsed = ReadDate(cell, absl::UTCTimeZone());
  return parsed.day_first || parsed.month_first;
}

struct BasketLayout {
  char separator = ',';
  uint64_t lines_before_rows = 0;
  size_t cells_before_products = 0;
  bool has_header = false;
  bool has_title = false;
  bool in_one_cell = false;     // As in "milk,bread", with the quotes.
  bool may_have_title = false;  // Whether the first basket could also be a title.
};

bool IsOrderName(const std::string& name) {
  const std::optional<ColumnMatch> match = MatchColumnName(Fold(name));
  return Header::IsNameOf(Column::kOrder, name) || (match && match->column == Column::kOrder);
}

// As "TID,Items" does over "1,milk,bread": its last name, at `last`, is for all further cells.
bool HeadsLongerRows(Cells names, size_t last, std::span<const RawRow> rows, char separator) {
  if (names.size() != last + 1 || !IsOneOf(Fold(names[last]), column_names::kProducts))
    return false;
  const auto is_longer = [&](const RawRow& row) {
    return row.Split(separator).size() > names.size();
  };
  return 4 * std::ranges::count_if(rows, is_longer) > std::ssize(rows);
}

// Returns how many of the first lines are titles or blank. A title is a single cell that no basket
// has. So is a rare product, so it must also stand apart, have a word such as "sales", or have more
// words than any product.
size_t TitleLines(std::span<const RawRow> lines, char separator) {
  constexpr size_t kMostTitleLines = 10;
  const auto cells_of = [&](const RawRow& line) {
    std::vector<std::string> cells = line.Split(separator);
    std::erase(cells, "");
    return cells;
  };
  size_t single = 0;
  while (single < std::min(lines.size(), kMostTitleLines) && cells_of(lines[single]).size() <= 1)
    ++single;
  if (single == 0) return 0;
  std::set<std::string> products;
  ptrdiff_t most_spaces = 1;
  size_t blank = 0;
  for (const RawRow& line : lines.subspan(single)) {
    const std::vector<std::string> cells = cells_of(line);
    blank += cells.empty() ? 1 : 0;
    for (const std::string& cell : cells) {
      most_spaces = std::max(most_spaces, std::ranges::count(cell, ' '));
      products.insert(cell);
    }
  }
  const bool double_spaced = 3 * blank > lines.size();
  size_t titles = 0;
  for (size_t line = 0; line < single && !products.empty(); ++line) {
    const std::vector<std::string> cells = cells_of(lines[line]);
    if (!cells.empty() && products.contains(cells[0])) break;
    const bool is_title =
        cells.empty()
            ? !double_spaced || titles == line
            : std::ranges::count(cells[0], ' ') > most_spaces + 1 ||
                  ContainsAny(Fold(cells[0]),
                              "baskets transaction orders purchases export sales report dataset");
    if (is_title) titles = line + 1;
  }
  return titles;
}

// Returns whether the first line has one or two cells, and none of the many lines below has either.
bool FirstLineStandsAlone(std::span<const RawRow> lines, char separator) {
  constexpr size_t kManyLines = 10;
  std::vector<std::string> first = lines[0].Split(separator);
  std::erase(first, "");
  if (lines.size() <= kManyLines || first.empty() || first.size() > 2) return false;
  return std::ranges::none_of(lines.subspan(1), [&](const RawRow& line) {
    const std::vector<std::string> cells = line.Split(separator);
    return std::ranges::find_first_of(cells, first) != cells.end();
  });
}

// Returns whether only the first line has capitals, or only it has a space after a comma.
bool FirstLineIsProse(std::span<const RawRow> lines) {
  const auto only_first = [&](bool (*has)(const std::string&)) {
    return has(lines[0].text) && std::ranges::none_of(lines.subspan(1), has, &RawRow::text);
  };
  return only_first([](const std::string& line) {
           return std::ranges::any_of(line, absl::ascii_isupper);
         }) ||
         only_first([](const std::string& line) { return line.find(", ") != std::string::npos; });
}

// Data frames number the columns, as in "0,1,2" or "Item(s),Item 1,Item 2", and may put a count or
// an id first.
BasketLayout LayoutOf(std::span<const RawRow> lines) {
  BasketLayout layout;
  size_t most = 0;
  for (const char separator : {',', ';', '\t', '|'}) {
    size_t cells = 0;
    for (const RawRow& line : lines) cells += line.Split(separator).size();
    if (cells > most) std::tie(most, layout.separator) = std::pair(cells, separator);
  }
  if (lines.empty()) return layout;
  layout.in_one_cell =
      most <= lines.size() && std::ranges::all_of(lines, [](const RawRow& line) {
        return line.cells || line.text.starts_with('"') || line.text.find(',') == std::string::npos;
      });
  if (lines[0].text.starts_with("sep=")) lines = lines.subspan(layout.lines_before_rows = 1);
  const size_t titles = layout.in_one_cell ? 0 : TitleLines(lines, layout.separator);
  layout.lines_before_rows += titles;
  layout.has_title = std::ranges::any_of(
      lines.first(titles), [](const RawRow& line) { return !Fold(line.text).empty(); });
  lines = lines.subspan(titles);
  if (lines.empty()) return layout;
  const std::vector<std::string> names = lines[0].Split(layout.separator);
  if (names.empty()) return layout;
  const bool has_id = names[0].empty() || Fold(names[0]) == "id" || IsOrderName(names[0]);
  if (HeadsLongerRows(names, has_id ? 1 : 0, lines.subspan(1), layout.separator))
    return {layout.separator, layout.lines_before_rows + 1, has_id ? size_t{1} : 0, true};
  const size_t first = has_id || Fold(names[0]) == "items" ? 1 : 0;
  for (const char* stem : {"item", "product", "v", ""}) {
    for (const size_t from : {0, 1}) {
      size_t place = first;
      while (place < names.size() &&
             Fold(names[place]) == stem + std::to_string(from + place - first))
        ++place;
      // "1,2,3" may well be a basket.
      if (place == names.size() && place >= 3 && (*stem != '\0' || from == 0))
        return {layout.separator, layout.lines_before_rows + 1, first, true};
    }
  }
  if (layout.has_title || layout.in_one_cell || !FirstLineStandsAlone(lines, layout.separator))
    return layout;
  layout.has_title = FirstLineIsProse(lines);
  layout.may_have_title = !layout.has_title;
  layout.lines_before_rows += layout.has_title ? 1 : 0;
  return layout;
}

std::vector<std::string> ProductsOf(Cells cells, const BasketLayout& layout) {
  cells = cells.subspan(std::min(cells.size(), layout.cells_before_products));
  std::vector<std::string> products(cells.begin(), cells.end());
  if (layout.in_one_cell && cells.size() == 1) products = SplitCsvLine(cells[0], ',');
  std::erase_if(products, IsMissing);
  return products;
}

absl::Status ForEachBasket(InputFile& file, ImportSummary& summary, VisitSequence visit) {
  ASSIGN_OR_RETURN(const std::vector<RawRow> lines, file.FirstRows());
  const BasketLayout layout = LayoutOf(lines);
  if (layout.has_title) {
    summary.notes.push_back(fmt::format("{}: the text above line {} is a title, and no basket.",
                                        file.name(), lines[0].line + layout.lines_before_rows));
  } else if (layout.may_have_title) {
    summary.notes.push_back(fmt::format(
        "{}: line {} is read as a basket, although the next lines have none of its products. If it "
        "is a title, delete it.",
        file.name(), lines[0].line + layout.lines_before_rows));
  }
  return file.ForEachRow(
      {layout.separator}, layout.lines_before_rows, [&](uint64_t line, Cells cells) {
        if (cells[0].starts_with("# ")) return absl::OkStatus();
        Order order;
        for (const std::string& cell : ProductsOf(cells, layout)) {
          absl::StatusOr<std::string> id = ReadId(cell);
          if (!id.ok())
            return visit(line, order,
                         fmt::format("{} {}", Quote(cell), std::string(id.status().message())));
          if (!id->empty()) order.lines.push_back({*std::move(id)});
        }
        return visit(line, order, "");
      });
}

}  // namespace

bool HasHeaderOfBaskets(std::span<const RawRow> lines) { return LayoutOf(lines).has_header; }

bool LooksLikeBaskets(std::span<const RawRow> lines) {
  const BasketLayout layout = LayoutOf(lines);
  std::vector<std::vector<std::string>> baskets;
  std::set<size_t> lengths;
  std::set<std::string> firsts;
  size_t dated = 0;
  bool numbers = true;
  for (const RawRow& line : lines.subspan(layout.lines_before_rows)) {
    std::vector<std::string> cells = ProductsOf(line.Split(layout.separator), layout);
    if (cells.empty() || line.text.starts_with("# ")) continue;
    lengths.insert(cells.size());
    firsts.insert(cells[0]);
    dated += std::ranges::any_of(cells, IsWrittenDate) ? 1 : 0;
    numbers &=
        std::ranges::all_of(cells, [](const std::string& cell) { return ReadQuantity(cell).ok(); });
    baskets.push_back(std::move(cells));
  }
  // Small numbers change columns in any table, and a first cell that never recurs is an order's id.
  const bool numbered = baskets.size() >= 10 && firsts.size() == baskets.size() &&
                        std::ranges::all_of(firsts, [](const std::string& cell) {
                          return absl::ascii_isdigit(cell.back());
                        });
  return lengths.size() >= (numbers ? 3 : 2) && 2 * dated < baskets.size() && !numbered &&
         (EntriesChangePlaces(baskets) || lengths.size() >= 8);
}

absl::Status ReadSequences(InputFile& file, Format format, uint32_t index, ImportSummary& summary,
                           OrderSpool& orders) {
  orders.MarkUntimed(index);

  const auto add = [&](uint64_t line, const Order& order, std::string fault) {
    summary.CountRow(file);
    orders.CountOrder();
    orders.CountCustomer(order.customer_id);
    for (const Line& step : order.lines) orders.CountProduct(step.product_id);
    if (fault.empty()) fault = FaultOfSequence(order);
    if (fault.empty()) return orders.Add({index, line}, order, HashContent(order));
    summary.BadRow(file.name(), line, fault);

    return absl::OkStatus();
  };
  RETURN_IF_ERROR(format == Format::kBaskets ? ForEachBasket(file, summary, add)
                                             : ForEachSequence(*file.text(), format, add));
  summary.notes.push_back(fmt::format("{}: {} in {}, without times.", file.name(),
                                      NameOf(kFormatNames, format), file.encoding()));
  return absl::OkStatus();
}

}  // namespace rosenets
