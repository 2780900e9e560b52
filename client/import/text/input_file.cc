#include "client/import/text/input_file.h"

#include "fmt/format.h"

#include "client/import/text/csv.h"
#include "client/import/text/text_file.h"
#include "client/import/text/workbook_file.h"
#include "core/base/status_macros.h"

namespace rosenets {
namespace {

using namespace std::string_view_literals;

// What to say of a file that starts as one of the kinds that are not text.
std::string_view WhyNotText(std::string_view start) {
  if (start.starts_with("\xd0\xcf\x11\xe0")) {
    return "is an old workbook (.xls), or one with a password. Open it in the spreadsheet, and "
           "save it as .xlsx or CSV, without a password.";
  }
  if (start.starts_with("<html") || start.starts_with("<!DOCTYPE html")) {
    return "is HTML. Export it as CSV, or open it in a spreadsheet and save it as CSV.";
  }
  for (const std::string_view magic : {"BZh9"sv, "\xfd\x37zXZ"sv, "\x28\xb5\x2f\xfd"sv}) {
    if (start.starts_with(magic))
      return "is compressed, and not with gzip. Unpack it, or pipe it in as -.";
  }
  if (start.starts_with("%PDF") || start.starts_with("PAR1"))
    return "is not text. Export it as CSV.";
  return {};
}

}  // namespace

std::vector<std::string> RawRow::Split(char separator) const {
  if (!cells) return SplitCsvLine(text, separator);
  return separator == ',' || text.empty() ? *cells : std::vector{text};
}

absl::StatusOr<std::unique_ptr<InputFile>> InputFile::Open(const std::string& path,
                                                           const std::string& encoding) {
  ASSIGN_OR_RETURN(FileBytes bytes, FileBytes::Open(path));
  ASSIGN_OR_RETURN(const std::string start, bytes.Read());
  if (start.starts_with("PK\3\4")) return OpenWorkbookFile(std::move(bytes), start);
  if (const std::string_view why = WhyNotText(start); !why.empty())
    return absl::InvalidArgumentError(fmt::format("{} {}", bytes.name(), why));
  return TextFile::Open(std::move(bytes), start, encoding);
}

absl::Status InputFile::ErrorAt(uint64_t line, std::string_view message) const {
  return absl::InvalidArgumentError(fmt::format("{} line {}: {}", name(), line, message));
}

}  // namespace rosenets
