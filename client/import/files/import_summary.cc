#include "client/import/files/import_summary.h"

#include "fmt/format.h"
#include "fmt/ranges.h"

namespace rosenets {

void ImportSummary::CountRow(const InputFile& file) {
  if (++rows % 4'096 == 0 && on_progress) on_progress(file.fraction_read());
}

void ImportSummary::LeaveOut(const std::string& reason) {
  constexpr size_t kMaxReasons = 30;  // They quote cells, so a file could have no end of them.
  ++left_out[left_out.size() < kMaxReasons || left_out.contains(reason) ? reason : "other"];
}

void ImportSummary::BadRow(std::string_view file, uint64_t line, std::string_view cause,
                           std::optional<Column> column) {
  constexpr uint64_t kShown = 10;
  if (options_->skip_bad_rows) ++left_out["bad row"];
  if (++bad_rows_ > kShown) return;
  if (cause.ends_with('.')) cause.remove_suffix(1);
  const std::string where = fmt::format("{} line {}: {}.", file, line, cause);
  if (options_->skip_bad_rows) notes.push_back("Skipped " + where);
  if (bad_rows_ > 1) return;
  first_bad_row_ = where;
  column_at_fault_ = column;
}

void ImportSummary::DropDetail(std::string_view file, uint64_t line, std::string_view cause) {
  constexpr uint64_t kShown = 3;
  if (++dropped_details <= kShown)
    notes.push_back(fmt::format("{} line {}: {}. The rest of the row is kept.", file, line, cause));
}

void ImportSummary::NotUnderstood(std::string_view file, std::string_view column,
                                  std::string_view value, std::string_view remedy) {
  constexpr size_t kShown = 30;
  Doubt& doubt = doubts_[fmt::format("Column {} of {}", Quote(column), file)];
  doubt.remedy = remedy;
  const std::string quoted = Quote(value);
  ++doubt.rows[doubt.rows.size() < kShown || doubt.rows.contains(quoted) ? quoted : "others"];
}

absl::Status ImportSummary::FinalStatus(const absl::Status& status) const {
  // Skipping many rows, or those that a misread column spoils, would give wrong data.
  const bool many = bad_rows_ > 1 && 5 * bad_rows_ > rows;
  if (!doubts_.empty() && (!many || options_->skip_bad_rows)) {
    const auto& [column, doubt] = *doubts_.begin();
    std::vector<std::string> values;
    for (const auto& [value, count] : doubt.rows)
      values.push_back(fmt::format("{} ({} row{})", value, count, count == 1 ? "" : "s"));
    return absl::InvalidArgumentError(fmt::format("{} has values that are not understood: {}. {}",
                                                  column, fmt::join(values, ", "), doubt.remedy));
  }
  if (bad_rows_ == 0 || options_->skip_bad_rows) return status;
  std::string remedy = remedy_for_bad_row_;
  if (!status.ok()) {
    remedy = fmt::format("Correct the row. There is more: {}", std::string(status.message()));
  } else if (many || bad_rows_ >= rows) {
    const std::string_view flag = column_at_fault_ ? NameOf(kColumnNames, *column_at_fault_) : "";
    remedy = fmt::format(
        "Bad rows: {} of {}. Check that this is the right export{}, or correct them.",
        std::min(bad_rows_, rows), rows,
        flag.empty() ? "" : fmt::format(", name another column with --{}-column", flag));
  }
  return absl::InvalidArgumentError(first_bad_row_ + " " + remedy);
}

}  // namespace rosenets
