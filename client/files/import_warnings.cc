#include "client/files/import_warnings.h"

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/time/clock.h"
#include "fmt/format.h"
#include "fmt/ranges.h"

#include "client/files/column_words.h"
#include "client/text/cells.h"
#include "client/text/dates.h"
#include "core/base/hash.h"

namespace rosenets {
namespace {

constexpr uint64_t kRowsShown = 3;
constexpr uint64_t kFewestLines = 20;  // With fewer, any pattern may be a coincidence.

std::string ShowRow(uint64_t line_number, const Order& row) {
  constexpr size_t kProductsShown = 3;
  const auto id = [](const std::string& text) { return text.empty() ? "none" : Quote(text); };
  std::vector<std::string> products;
  for (const Line& line : std::span(row.lines).first(std::min(row.lines.size(), kProductsShown)))
    products.push_back(fmt::format("{} of {}", line.quantity, Quote(line.product_id)));
  if (row.lines.size() > kProductsShown) products.emplace_back("...");
  return fmt::format(
      "  line {}: order {}, customer {}, time {}, products {}", line_number, id(row.order_id),
      id(row.customer_id),
      row.time ? absl::FormatTime("%Y-%m-%d %H:%M", *row.time, absl::UTCTimeZone()) : "none",
      products.empty() ? "none" : fmt::format("{}", fmt::join(products, ", ")));
}

// Any number passes for Unix seconds, so here only those of this century do.
bool IsPlainlyDate(std::string_view cell) {
  if (cell.size() < 6 || (cell.size() < 8 && ReadQuantity(cell).ok())) return false;
  const ParsedDate parsed = ReadDate(cell, absl::UTCTimeZone());
  const std::optional<absl::Time> time = parsed.day_first ? parsed.day_first : parsed.month_first;
  return time && *time > absl::FromUnixSeconds(946'684'800) && *time < absl::Now();
}

bool LooksLikeTime(const Header& header, size_t index) {
  const std::string name = Fold(header.names()[index]);
  const auto has_digits = [](std::string_view cell) {
    return std::ranges::count_if(cell, absl::ascii_isdigit) >= 4;
  };
  return name.find("birth") == std::string::npos &&
         header.MostValuesMatch(index, HintsAtTime(name) ? +has_digits : IsPlainlyDate);
}

// A column looks like the order id if its name suggests that, or if its values come in runs within
// which the customer and the time stay the same, and some customer has several runs.
bool LooksLikeOrder(const Header& header, size_t index) {
  if (HintsAtOrder(Fold(header.names()[index]))) return true;
  std::set<std::string_view> values;
  std::set<std::string_view> customers;
  Cells above;
  for (const Cells cells : header.sample()) {
    if (std::ranges::none_of(cells[index], absl::ascii_isdigit)) return false;
    const bool same = !above.empty() && above[index] == cells[index];
    const auto differs = [&](Column column) {
      return header.Cell(above, column) != header.Cell(cells, column);
    };
    if (same ? differs(Column::kCustomer) || differs(Column::kTime)
             : !values.insert(cells[index]).second)
      return false;
    customers.insert(header.Cell(cells, Column::kCustomer));
    above = cells;
  }
  return values.size() > customers.size() && values.size() + 2 <= header.sample().size() &&
         !header.MostValuesMatch(index, IsPlainlyDate);
}

}  // namespace

void ImportWarnings::AddKeptRow(uint64_t line_number, const Order& row) {
  constexpr size_t kSampled = 2'000;
  if (++rows_kept_ <= kRowsShown) shown_.push_back(ShowRow(line_number, row));
  const auto hash = [](const std::string& id) { return id.empty() ? 0 : HashText(id); };
  for (const Line& line : row.lines) {
    bought_ |= line.quantity > 0;
    const uint64_t product = HashText(line.product_id);
    const auto [entry, is_new] = recurs_.try_emplace(product);
    entry->second = !is_new;
    const uint64_t index = ++lines_ <= kSampled ? lines_ - 1 : Mix(lines_) % lines_;
    if (index >= kSampled) continue;
    if (index == sample_.size()) sample_.emplace_back();
    sample_[index] = {hash(row.order_id), hash(row.customer_id), product};
  }
}

void ImportWarnings::AddDroppedRow(uint64_t line_number, const Order& row, std::string_view reason,
                                   std::optional<Column> column) {
  constexpr size_t kMaxReasons = 30;
  if (++rows_dropped_ <= kRowsShown)
    shown_.push_back(fmt::format("{}; left out: {}", ShowRow(line_number, row), reason));
  if (dropped_.size() == kMaxReasons && !dropped_.contains(reason)) return;
  Dropped& dropped = dropped_[std::string(reason)];
  dropped = {dropped.rows + 1, column};
}

std::string ImportWarnings::Remedy(Column column) const {
  if (header_ == nullptr) return "If the file is of another format, name it with --format.";
  const std::string_view flag = NameOf(kColumnNames, column);
  if (!header_->Has(column)) return fmt::format("--{}-column names a column.", flag);
  return fmt::format("If {} is not the {}, name another column with --{}-column{}.",
                     Quote(header_->NameOf(column)), flag, flag,
                     column == Column::kProduct ? "" : ", or none");
}

std::string ImportWarnings::MostRowsDropped() const {
  if (rows_dropped_ <= rows_kept_) return "";
  const auto& [reason, most] =
      *std::ranges::max_element(dropped_, {}, [](const auto& entry) { return entry.second.rows; });
  std::string remedy = "Check that this is the right export.";
  if (most.column == Column::kStatus || most.column == Column::kEvent) {
    remedy = fmt::format("If they are purchases, pass --{}-column none.",
                         NameOf(kColumnNames, *most.column));
  } else if (most.column && !NameOf(kColumnNames, *most.column).empty()) {
    remedy = Remedy(*most.column);
  }
  return fmt::format("most rows were left out: {} of {}, above all for this reason: {}. {}",
                     rows_dropped_, rows_dropped_ + rows_kept_, reason, remedy);
}

std::string ImportWarnings::OneIdDominates() const {
  if (lines_ < kFewestLines) return "";
  constexpr std::array kRoles = {Column::kOrder, Column::kCustomer, Column::kProduct};
  for (size_t role = 0; role < kRoles.size(); ++role) {
    if (rows_kept_ == 1 && kRoles[role] != Column::kProduct) continue;
    std::vector<uint64_t> ids;
    for (const Hashes& line : sample_) ids.push_back(line[role]);
    std::ranges::sort(ids);
    const uint64_t middle = ids[ids.size() / 2];
    const size_t count = std::ranges::count(ids, middle);
    if (middle == 0 || 2 * count <= ids.size()) continue;
    return fmt::format("one {} has {}% of the lines. {}", NameOf(kColumnNames, kRoles[role]),
                       100 * count / ids.size(), Remedy(kRoles[role]));
  }
  return "";
}

std::string ImportWarnings::ProductsOccurOnce() const {
  const size_t once =
      std::ranges::count_if(recurs_, [](const auto& entry) { return !entry.second; });
  if (once < kFewestLines || 10 * once < 9 * recurs_.size()) return "";
  return fmt::format(
      "{} of the {} products occur only once, so little can be learnt. {}{}", once, recurs_.size(),
      Remedy(Column::kProduct),
      header_ == nullptr ? "" : " If a cell lists several, say how with --product-list.");
}

std::vector<std::string> ImportWarnings::UnusedColumns() const {
  std::vector<std::string> warnings;
  for (const Column column : {Column::kOrder, Column::kTime}) {
    if (header_ == nullptr || header_->Has(column) || header_->Flagged(column)) continue;
    for (size_t index = 0; index < header_->names().size(); ++index) {
      if (header_->IsUsed(index) ||
          !(column == Column::kOrder ? LooksLikeOrder : LooksLikeTime)(*header_, index))
        continue;
      const std::string name = Quote(header_->names()[index]);
      const std::string_view flag = NameOf(kColumnNames, column);
      warnings.push_back(fmt::format(
          "column {} looks like the {}, but was not used. If it is, pass --{}-column {}; "
          "if not, --{}-column none.",
          name, flag, flag, index + 1, flag));
      break;
    }
  }
  return warnings;
}

absl::Status ImportWarnings::Report(ImportSummary& summary) const {
  std::vector<std::string> warnings = {MostRowsDropped(), OneIdDominates(), ProductsOccurOnce()};
  const auto bad = dropped_.find(kBadRow);
  if (!warnings[1].empty() || !warnings[2].empty() ||
      (bad != dropped_.end() && bad->second.rows > rows_kept_))
    summary.MarkLikelyMisread();
  const bool only_returns = !warnings[0].empty() && rows_kept_ > 0 && !bought_ &&
                            header_ != nullptr && header_->Has(Column::kEvent) &&
                            !header_->Flagged(Column::kEvent) && header_->layout().sales.empty();
  for (std::string& warning : UnusedColumns()) warnings.push_back(std::move(warning));
  std::erase(warnings, "");
  if (warnings.empty()) return absl::OkStatus();
  for (const std::string& warning : warnings)
    summary.notes.push_back(fmt::format("Warning: in {}, {}", file_, warning));
  summary.notes.emplace_back("Some of its rows, as they were understood:");
  summary.notes.insert(summary.notes.end(), shown_.begin(), shown_.end());
  if (!only_returns) return absl::OkStatus();
  return absl::InvalidArgumentError(fmt::format(
      "Most rows of {} were left out, and the rest are returns. If the others are purchases, pass "
      "--event-column none; to take only the returns, pass --event-column {}.",
      file_, header_->IndexOf(Column::kEvent) + 1));
}

}  // namespace rosenets
