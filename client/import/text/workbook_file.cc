#include "client/import/text/workbook_file.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "fmt/format.h"

#include "client/import/text/workbook.h"
#include "core/base/status_macros.h"

namespace rosenets {
namespace {

class WorkbookFile final : public InputFile {
 public:
  WorkbookFile(FileBytes bytes, std::unique_ptr<Workbook> workbook)
      : InputFile(std::move(bytes), "UTF-8"), workbook_(std::move(workbook)) {}

  absl::StatusOr<std::vector<RawRow>> FirstRows() override {
    ASSIGN_OR_RETURN(const std::unique_ptr<Workbook::Sheet> sheet, workbook_->OpenSheet(selected_));
    std::vector<RawRow> rows;
    for (size_t bytes = 0; rows.size() < kSampledRows && bytes < kMaxLineBytes;) {
      ASSIGN_OR_RETURN(const bool more, sheet->Next());
      if (!more) break;
      while (rows.size() < std::min<uint64_t>(sheet->line(), kSampledRows))
        rows.push_back({"", rows.size() + 1, std::vector<std::string>()});
      if (rows.size() < sheet->line()) break;
      rows.back().cells = sheet->cells();
      bytes += (rows.back().text = absl::StrJoin(sheet->cells(), ",")).size();
    }
    return rows;
  }

  absl::Status ForEachRow(CsvDialect /*dialect*/, uint64_t skipped, VisitRow visit) override {
    ASSIGN_OR_RETURN(reading_, workbook_->OpenSheet(selected_));
    while (true) {
      ASSIGN_OR_RETURN(const bool more, reading_->Next());
      if (!more) return absl::OkStatus();
      if (reading_->line() > skipped &&
          !std::ranges::all_of(reading_->cells(), &std::string::empty))
        RETURN_IF_ERROR(visit(reading_->line(), reading_->cells()));
    }
  }

  std::span<const std::string> sheets() const override { return workbook_->sheets(); }
  void SelectSheet(size_t sheet) override { selected_ = sheet; }
  double fraction_read() const override { return reading_ ? reading_->fraction_read() : 0; }

 private:
  std::unique_ptr<Workbook> workbook_;
  size_t selected_ = 0;
  std::unique_ptr<Workbook::Sheet> reading_;
};

}  // namespace

// A zip archive is read from its end, so one that comes through a pipe or gzip needs a copy.
absl::StatusOr<std::unique_ptr<InputFile>> OpenWorkbookFile(FileBytes bytes, std::string start) {
  ASSIGN_OR_RETURN(TemporaryFile copy, OpenTemporaryFile());
  std::string piece = std::move(start);
  for (uint64_t copied = 0; !piece.empty();) {
    if ((copied += piece.size()) > kMaxUnpackedBytes) {
      return absl::InvalidArgumentError(
          fmt::format("{} is past the limit of {} GiB for a workbook. Save it as CSV.",
                      bytes.name(), kMaxUnpackedBytes >> 30));
    }
    if (fwrite(piece.data(), piece.size(), 1, copy.get()) != 1) return TemporaryFileFailure();
    ASSIGN_OR_RETURN(piece, bytes.Read());
  }
  ASSIGN_OR_RETURN(std::unique_ptr<Workbook> workbook,
                   Workbook::Open(bytes.name(), std::move(copy)));
  return std::make_unique<WorkbookFile>(std::move(bytes), std::move(workbook));
}

}  // namespace rosenets
