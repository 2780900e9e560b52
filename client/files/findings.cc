#include "client/files/findings.h"

#include "fmt/format.h"

namespace rosenets {

void Findings::CountRow(const TextFile& file) {
  if (++rows % 4'096 == 0 && on_progress) on_progress(file.fraction_read());
}

void Findings::LeaveOut(const std::string& reason) {
  constexpr size_t kMaxReasons = 30;  // They quote cells, so a file could have no end of them.
  ++left_out[left_out.size() < kMaxReasons || left_out.contains(reason) ? reason : "other"];
}

absl::Status Findings::BadRow(std::string_view file, uint64_t line, std::string_view cause) {
  constexpr uint64_t kShown = 10;
  if (cause.ends_with('.')) cause.remove_suffix(1);
  const std::string where = fmt::format("{} line {}: {}.", file, line, cause);
  if (!options_->skip_bad_rows) {
    return absl::InvalidArgumentError(where + " Correct the row, or pass --skip-bad-rows.");
  }
  if (++left_out["bad row"] <= kShown) notes.push_back("Skipped " + where);
  return absl::OkStatus();
}

}  // namespace rosenets
