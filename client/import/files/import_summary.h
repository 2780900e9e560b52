// Collects what the user is told about an import: row counts, rows left out, bad rows and notes.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

#include "client/import/files/read_options.h"
#include "client/import/text/input_file.h"

namespace rosenets {

// Reasons for leaving a row out that several readers give.
inline constexpr std::string_view kTipReason = "a tip or a custom amount";
inline constexpr std::string_view kCancelledReason = "cancelled or refunded";

class ImportSummary {
 public:
  explicit ImportSummary(const ReadOptions* options) : options_(options) {}

  const ReadOptions& options() const { return *options_; }

  // Counts a row, and reports progress now and then.
  void CountRow(const InputFile& file);
  void LeaveOut(const std::string& reason);
  // Records a row that cannot be parsed. Reading continues, because only the whole file shows
  // whether skipping such rows would make sense. `column` is the column that caused the error, if
  // one did.
  void BadRow(std::string_view file, uint64_t line, std::string_view cause,
              std::optional<Column> column = std::nullopt);
  // Replaces the advice to skip the bad rows, where that would spoil the others.
  void AdviseAgainstSkipping(std::string remedy) { remedy_for_bad_row_ = std::move(remedy); }
  // Records a price, link or other detail that was left out of a row that is kept.
  void DropDetail(std::string_view file, uint64_t line, std::string_view cause);
  // Records a value that its column does not explain. The file is then refused with all such
  // values, their counts and `remedy`.
  void NotUnderstood(std::string_view file, std::string_view column, std::string_view value,
                     std::string_view remedy);
  // Returns the result of a reading that ended with `status`. A value that was not understood makes
  // it an error. So does a bad row, unless the options say to skip those.
  absl::Status FinalStatus(const absl::Status& status) const;
  uint64_t bad_rows() const { return bad_rows_; }

  std::function<void(double fraction)> on_progress;
  uint64_t rows = 0;
  uint64_t dropped_details = 0;

  std::map<std::string, uint64_t> left_out;  // Rows, by reason.
  std::vector<std::string> notes;  // How each file was read, the first bad rows, and warnings.

 private:
  const ReadOptions* options_;
  uint64_t bad_rows_ = 0;
  std::string first_bad_row_;
  std::string remedy_for_bad_row_ = "Correct the row, or pass --skip-bad-rows.";
  std::optional<Column> column_at_fault_;
  struct Doubt {
    std::map<std::string, uint64_t> rows;  // By value.
    std::string remedy;
  };
  std::map<std::string, Doubt> doubts_;  // By file and column.
};

}  // namespace rosenets
