#include "client/import/layouts/table_header.h"

#include <algorithm>

#include "absl/time/clock.h"
#include "fmt/format.h"
#include "fmt/ranges.h"

#include "client/import/layouts/column_names.h"
#include "client/import/text/cells.h"
#include "client/import/text/dates.h"
#include "client/import/text/re2_compat.h"
#include "core/base/status_macros.h"

namespace rosenets {
namespace {

constexpr size_t kLongestHeader = 64 << 10;

bool IsFooter(Cells cells, std::string_view footers) {
  constexpr size_t kMostCells = 3;
  if (!std::ranges::all_of(cells.subspan(std::min(cells.size(), kMostCells)), &std::string::empty))
    return false;
  return ContainsAny(Fold(fmt::format("{}", fmt::join(cells, ""))), footers);
}

bool IsDate(std::string_view cell) {
  const ParsedDate parsed = ReadDate(cell, absl::UTCTimeZone());
  return parsed.day_first || parsed.month_first;
}

// A small number, such as the 1631 of a till's clock, would pass for Unix seconds.
bool IsPlausibleTime(std::string_view cell) {
  if (!ReadQuantity(cell).ok()) return IsDate(cell);
  const std::optional<absl::Time> time = ReadDate(cell, absl::UTCTimeZone()).day_first;
  return time && *time > absl::UnixEpoch() + absl::Hours(365 * 24) && *time < absl::Now();
}

bool IsCount(std::string_view cell) {
  static const RE2 count(R"(-?\d+([.,]\d+)?( \pL+)?)");
  return RE2::FullMatch(Re2Text(cell), count);
}

}  // namespace

size_t Header::recognised() const {
  const size_t roles = kColumns - std::ranges::count(indexes_, kAbsent);
  // In a row, a product may be called "Basket". A header has no date.
  const auto is_day = [](const std::string& name) { return !IsCount(name) && IsDate(name); };
  return roles == 1 && std::ranges::any_of(names_, is_day) ? 0 : roles;
}

std::vector<size_t> Header::IndexesLike(Column column) const {
  const auto stem = [](const std::string& name) { return name.substr(0, name.find('[')); };
  std::vector<size_t> indexes;
  for (size_t index = 0; Has(column) && index < names_.size(); ++index) {
    if (Flagged(column) ? index == IndexOf(column) : stem(names_[index]) == stem(NameOf(column)))
      indexes.push_back(index);
  }
  return indexes;
}

std::vector<Header> Header::Candidates(std::span<const RawRow> lines, TableKind kind,
                                       const ColumnFlags& flags) {
  std::vector<Header> candidates;
  for (size_t line = 0; line < lines.size(); ++line) {
    if (lines[line].text.size() > kLongestHeader || Trim(lines[line].text).empty()) continue;
    const size_t first = candidates.size();
    for (const char separator : {',', ';', '\t', '|', ' '}) {
      Header header(lines[line].Split(separator), separator, line + 1, kind, flags);
      // Any sentence splits at spaces, so that needs every word to be a column's name.
      const bool plausible =
          separator != ' ' || (flags.empty() && header.recognised() == header.names_.size());
      if (plausible && (candidates.size() == first || header.Outranks(candidates.back()))) {
        if (candidates.size() > first) candidates.pop_back();
        candidates.push_back(std::move(header));
      }
    }
  }
  return candidates;
}

bool Header::Outranks(const Header& other) const {
  return std::pair(recognised(), names_.size()) >
         std::pair(other.recognised(), other.names_.size());
}

absl::StatusOr<Header> Header::BestCandidate(InputFile& file, TableKind kind,
                                             const ColumnFlags& flags) {
  ASSIGN_OR_RETURN(const std::vector<RawRow> lines, file.FirstRows());
  const std::vector<Header> candidates =
      Candidates(std::span(lines).first(std::min(lines.size(), kSearchedLines)), kind, flags);
  if (candidates.empty())
    return absl::InvalidArgumentError(file.name() +
                                      " has no header and no rows. Check the export.");
  const Header* likeliest = candidates.data();
  for (const Header& candidate : candidates) {
    if (candidate.recognised() > likeliest->recognised() ||
        (candidate.recognised() == likeliest->recognised() && candidate.names_.size() > 1 &&
         likeliest->names_.size() == 1)) {
      likeliest = &candidate;
    }
  }

  Header header = *likeliest;
  const auto is_number = [](const auto& flag) {
    return NumberIn(flag.second) > 0 || flag.second == "none";
  };
  if (!flags.empty() && std::ranges::all_of(flags, is_number) &&
      Header(header.names_, header.separator_, 0, kind, {}).recognised() ==
          0) {  // That line is a row.
    --header.lines_before_rows_;
    for (size_t index = 0; index < header.names_.size(); ++index)
      header.names_[index] = std::to_string(index + 1);
  }
  header.TakeSample(std::span(lines).subspan(header.lines_before_rows_));
  header.RecogniseWithoutMoney(kind);
  header.DropContradictedGuesses();
  header.RecogniseDetails(kind);
  if (!header.layout_->currency.empty()) {
    const RE2 currency(Re2Text(header.layout_->currency));
    for (const RawRow& line : std::span(lines).first(header.lines_before_rows_))
      RE2::PartialMatch(line.text, currency, &header.currency_);
  }
  return header;
}

void Header::TakeSample(std::span<const RawRow> lines) {
  std::string open;  // The lines so far of a row that has a cell of several.
  for (const RawRow& line : lines) {
    std::vector<std::string> cells =
        line.cells ? *line.cells : SplitCsvLine(open += line.text, separator_);
    if (cells.size() < names_.size() && std::ranges::count(open, '"') % 2 == 1 &&
        open.size() < kLongestHeader) {
      open += '\n';
      continue;
    }
    open.clear();
    if (cells.size() < names_.size() || std::ranges::all_of(cells, &std::string::empty) ||
        IsNonDataRow(cells))
      continue;
    sample_.push_back(std::move(cells));
  }
}

void Header::DropContradictedGuesses() {
  if (sample_.empty()) return;
  for (const auto& [column, predicate] :
       {std::pair(Column::kTime, &IsPlausibleTime), std::pair(Column::kQuantity, &IsCount)}) {
    if (by_words_[static_cast<size_t>(column)] && !MostValuesMatch(IndexOf(column), predicate))
      indexes_[static_cast<size_t>(column)] = kAbsent;
  }
  if (!Has(Column::kProduct) || Flagged(Column::kProduct)) return;
  // "Items" and "number of item" may only count the order's products.
  const bool may_count = IsNamed(Column::kProduct, column_names::kProducts) ||
                         ContainsAny(folded_[IndexOf(Column::kProduct)], "numof numberof noof");
  if (may_count && MostValuesMatch(IndexOf(Column::kProduct), IsCount)) {
    indexes_[static_cast<size_t>(Column::kProduct)] = kAbsent;
  }
}

bool Header::MostValuesMatch(size_t index, bool (*predicate)(std::string_view cell)) const {
  size_t values = 0;
  size_t matches = 0;
  for (const std::vector<std::string>& cells : sample_) {
    if (IsMissing(cells[index])) continue;
    ++values;
    matches += predicate(cells[index]) ? 1 : 0;
  }
  return matches > 0 && 2 * matches >= values;
}

// Whether this header, which was read as `kind`, is plainly that of the other kind of table.
bool Header::IsOtherKind(TableKind kind) const {
  if (!layout_->name.empty() || Flagged(Column::kProduct)) return false;
  if (kind == TableKind::kOrders) {
    const Header catalog(names_, separator_, 0, TableKind::kCatalog, {});
    return !Has(Column::kOrder) && !Has(Column::kCustomer) && catalog.Has(Column::kProduct) &&
           (!catalog.layout_->name.empty() || (!Has(Column::kTime) && catalog.recognised() > 1));
  }
  const Header orders(names_, separator_, 0, TableKind::kOrders, {});
  if (Has(Column::kStock) && IndexOf(Column::kStock) != orders.IndexOf(Column::kQuantity))
    return false;
  const bool has_order =
      orders.Has(Column::kOrder) && !orders.IsNamed(Column::kOrder, "order orden");  // Of sorting.
  return orders.Has(Column::kProduct) &&
         (has_order || (orders.Has(Column::kCustomer) && orders.Has(Column::kTime)));
}

absl::StatusOr<Header> Header::Find(InputFile& file, TableKind kind, const ColumnFlags& flags,
                                    bool may_join) {
  ASSIGN_OR_RETURN(Header header, BestCandidate(file, kind, flags));
  header.join_needed_ = header.Validate(file, kind);
  if (header.join_needed_.ok()) return header;
  if (!may_join || !header.layout_->refusal.empty()) return header.join_needed_;
  // A table of orders may call its key just "id".
  if (!header.Has(Column::kProduct)) header.Assign(Column::kOrder, "id");
  if (!header.Has(Column::kOrder)) return header.join_needed_;
  return header;
}

void Header::MatchKeyOfLines(std::string_view key) {
  if (Has(Column::kProduct) || Flagged(Column::kOrder)) return;
  size_t& order = indexes_[static_cast<size_t>(Column::kOrder)];
  const size_t guess = order;
  order = kAbsent;
  Assign(Column::kOrder, key);
  // The lines' "order_id" refers to "id", even if the orders have a number too.
  if (key.starts_with("id") || key.ends_with("id")) Assign(Column::kOrder, "id");
  if (order == kAbsent) order = guess;
}

absl::StatusOr<Header> Header::OfFields(const InputFile& file, std::vector<std::string> names,
                                        TableKind kind, const ColumnFlags& flags) {
  Header header(std::move(names), 0, 0, kind, flags);
  header.RecogniseDetails(kind);
  RETURN_IF_ERROR(header.Validate(file, kind));
  return header;
}

absl::StatusOr<std::string> Header::ChooseSheet(InputFile& file, TableKind kind,
                                                const ColumnFlags& flags,
                                                const std::string& wanted) {
  constexpr size_t kSearchedSheets = 30;
  const std::span<const std::string> sheets = file.sheets();
  if (sheets.empty() || (sheets.size() == 1 && wanted.empty())) return "";
  std::vector<std::string> shown;
  for (const std::string& name : sheets.first(std::min(sheets.size(), kSearchedSheets)))
    shown.push_back(Quote(name));
  size_t chosen = wanted.empty() ? 0 : std::ranges::find(sheets, wanted) - sheets.begin();
  if (chosen == sheets.size()) {
    return absl::InvalidArgumentError(fmt::format("{} has no sheet {}. Give --sheet one of {}.",
                                                  file.name(), Quote(wanted),
                                                  fmt::join(shown, ", ")));
  }
  std::pair<bool, size_t> best;
  for (size_t sheet = 0; wanted.empty() && sheet < shown.size(); ++sheet) {
    file.SelectSheet(sheet);
    const absl::StatusOr<Header> header = BestCandidate(file, kind, flags);
    if (!header.ok()) continue;
    const std::pair merit(header->Validate(file, kind).ok(), header->recognised());
    if (merit > best) std::tie(best, chosen) = std::pair(merit, sheet);
  }
  file.SelectSheet(chosen);
  return fmt::format("{} has the sheets {}. Only {} is read; --sheet names another.", file.name(),
                     fmt::join(shown, ", "), Quote(sheets[chosen]));
}

bool Header::AnyLineIsHeader(std::span<const RawRow> lines) {
  constexpr uint64_t kEarlyLines = 10;  // Among many lines of names, some two pass for columns.
  return std::ranges::any_of(Candidates(lines, TableKind::kOrders, {}), [](const Header& header) {
    return header.recognised() >= (header.lines_before_rows_ <= kEarlyLines ? 2 : 4);
  });
}

size_t Header::RolesInLine(const std::string& line, TableKind kind, const ColumnFlags& flags) {
  ColumnFlags named = flags;  // A number fits any line.
  std::erase_if(named, [](const auto& flag) { return NumberIn(flag.second) > 0; });
  const std::vector<Header> candidates = Candidates({{RawRow{line}}}, kind, named);
  return candidates.empty() || candidates[0].names_.size() == 1 ? 0 : candidates[0].recognised();
}

bool Header::IsNameOf(Column column, const std::string& name) {
  const Header header({name}, ',', 0,
                      column == Column::kStock ? TableKind::kCatalog : TableKind::kOrders, {});
  return header.Has(column) && !header.by_words_[static_cast<size_t>(column)];
}

absl::Status Header::Validate(const InputFile& file, TableKind kind) const {
  std::vector<std::string> shown;
  for (const std::string& name : Cells(names_).first(std::min<size_t>(names_.size(), 100)))
    shown.push_back(Quote(name));
  const auto lacks = [&](std::string_view what, std::string_view remedy) {
    return absl::InvalidArgumentError(fmt::format("{} has no {}. Its {} {}. {}", file.name(), what,
                                                  what == "header" ? "first row is" : "columns are",
                                                  fmt::join(shown, ", "), remedy));
  };
  if (!layout_->refusal.empty() && !Flagged(Column::kProduct)) {
    return absl::InvalidArgumentError(
        fmt::format("{} is {}, {}", file.name(), layout_->name, layout_->refusal));
  }
  if (!unmatched_flag_.empty())
    return lacks("column for " + unmatched_flag_, "Give one of those, or its number.");
  if (IsOtherKind(kind)) {
    if (kind == TableKind::kOrders) {
      return lacks("order column and no customer column",
                   "It looks like a list of products, which `rosenets catalog` reads. If it holds "
                   "orders, name one with --order-column or --customer-column.");
    }
    return absl::InvalidArgumentError(
        file.name() +
        " looks like a list of orders, which `rosenets import` reads. If it is a catalog, "
        "name its --product-column.");
  }
  const auto is_value = [](const std::string& name) { return IsCount(name) || IsDate(name); };
  if (recognised() == 0 && std::ranges::any_of(names_, is_value)) {
    return lacks(
        "header",
        kind == TableKind::kCatalog
            ? "Add one, or give --product-column and --title-column as numbers, from 1."
            : "Add one, or give --order-column (or --customer-column) and --product-column as "
              "numbers, from 1. If each line is a basket of products, pass --format baskets.");
  }
  if (!Has(Column::kProduct)) {
    return lacks("product column", kind == TableKind::kCatalog
                                       ? "Name it with --product-column."
                                       : "Export the orders with a row for each line item, or name "
                                         "the column with --product-column. If the lines are a "
                                         "table of their own, name both files in one command.");
  }
  if (kind == TableKind::kOrders && !Has(Column::kOrder) && !Has(Column::kCustomer)) {
    return lacks("order column and no customer column",
                 HasNamed("suborderno suborderid subordernumber")
                     ? "A sub-order is one line, so add a column with the number that an order's "
                       "lines share."
                     : "Name one with --order-column or --customer-column.");
  }
  const size_t ids = Has(Column::kFallbackProduct) ? 2 : 1;
  if (kind == TableKind::kCatalog && recognised() == ids && names_.size() > 1 &&
      !Flagged(Column::kProduct)) {
    return lacks(
        "title, category or stock column",
        "Name one with --title-column, --category-column, --stock-column or --parent-column.");
  }
  return absl::OkStatus();
}

bool Header::HasNamed(std::string_view words) const {
  return std::ranges::any_of(folded_,
                             [&](const std::string& name) { return IsOneOf(name, words); });
}

std::string_view Header::CellNamed(Cells cells, std::string_view words) const {
  for (size_t index = 0; index < std::min(folded_.size(), cells.size()); ++index) {
    if (IsOneOf(folded_[index], words)) return cells[index];
  }
  return {};
}

bool Header::IsNamed(Column column, std::string_view words) const {
  return Has(column) && IsOneOf(folded_[IndexOf(column)], words);
}

bool Header::IsNonDataRow(Cells cells) const {
  if (std::ranges::equal(cells, names_)) return true;
  if (cells[0].starts_with("# ") && std::ranges::all_of(cells.subspan(1), &std::string::empty))
    return true;
  const auto first = std::ranges::find_if_not(cells, &std::string::empty);
  if (!layout_->footers.empty() && IsFooter(cells, layout_->footers)) return true;
  const bool has_buyer =
      !Cell(cells, Column::kOrder).empty() || !Cell(cells, Column::kCustomer).empty();
  if (!Cell(cells, Column::kProduct).empty() && has_buyer) return false;
  return IsOneOf(Fold(*first), "total totals grandtotal subtotal sum summe gesamt");
}

std::string Header::CheckCellCount(Cells cells) const {
  const bool overflows = cells.size() > names_.size() &&
                         !std::ranges::all_of(cells.subspan(names_.size()), &std::string::empty);
  const auto cut_off = [&](Column column) {
    return Has(column) && IndexOf(column) >= cells.size();
  };
  const bool stray = cells.size() == 1 && names_.size() > 1;
  if (!overflows && !stray && !cut_off(Column::kProduct) && !cut_off(Column::kQuantity)) return "";
  return fmt::format("the row has {} cells, and the header {}", cells.size(), names_.size());
}

std::string Header::CellError(Cells cells, Column column, std::string_view problem) const {
  return fmt::format("{} in column {} {}", Quote(Cell(cells, column)), Quote(NameOf(column)),
                     problem);
}

std::string Header::Describe(const InputFile& file) const {
  constexpr Names<char, 5> kSeparators = {
      {{"commas", ','}, {"semicolons", ';'}, {"tabs", '\t'}, {"bars", '|'}, {"spaces", ' '}}};
  std::vector<std::string> parts;
  for (const auto& [name, column] : kColumnNames) {
    if (Has(column)) parts.push_back(fmt::format("{} = {}", name, Quote(NameOf(column))));
  }
  if (separator_ == 0) return fmt::format("{}: {}, as XML.", file.name(), layout_->name);
  const std::string form = file.sheets().empty()
                               ? fmt::format("a table in {}, with {}", file.encoding(),
                                             rosenets::NameOf(kSeparators, separator_))
                               : "a workbook";
  return fmt::format("{}: {}{}{}. Columns: {}.", file.name(), layout_->name,
                     layout_->name.empty() ? "" : ", as ", form, fmt::join(parts, ", "));
}

}  // namespace rosenets
