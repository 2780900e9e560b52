// A file to import, as a source of rows: delimited text, or a sheet of a workbook.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

#include "client/import/text/file_bytes.h"

namespace rosenets {

inline constexpr size_t kMaxLineBytes = size_t{4} << 20;
inline constexpr size_t kMaxCellBytes = size_t{1} << 20;
inline constexpr size_t kMaxCells = 10'000;
inline constexpr size_t kSampledRows = 250;

using Cells = std::span<const std::string>;  // Trimmed.
using VisitRow = absl::FunctionRef<absl::Status(uint64_t line, Cells cells)>;

struct CsvDialect {
  char separator = ',';
  // With tabs: whether quotes may enclose tabs and line breaks. Even then, a line whose quotes
  // break the rules of CSV is split at each tab.
  bool quotes = true;
};

// A row from before the separator is known.
struct RawRow {
  // A sheet's row counts as separated by commas.
  std::vector<std::string> Split(char separator) const;

  std::string text;
  uint64_t line = 0;
  std::optional<std::vector<std::string>> cells;  // Only a sheet's row has them.
};

class TextFile;

class InputFile {
 public:
  // "-" is standard input. `encoding` is a name that iconv knows.
  static absl::StatusOr<std::unique_ptr<InputFile>> Open(const std::string& path,
                                                         const std::string& encoding = "UTF-8");
  virtual ~InputFile() = default;

  // Returns the next rows, up to kSampledRows or about kMaxLineBytes, and leaves them unread.
  virtual absl::StatusOr<std::vector<RawRow>> FirstRows() = 0;
  // Skips so many rows, and then visits each that has any text, with the line that it starts on.
  virtual absl::Status ForEachRow(CsvDialect dialect, uint64_t skipped, VisitRow visit) = 0;

  // For the formats that are no table. Null for a workbook.
  virtual TextFile* text() { return nullptr; }
  // The names of a workbook's sheets, and which of them is read. At first that is the first.
  virtual std::span<const std::string> sheets() const { return {}; }
  virtual void SelectSheet(size_t /*sheet*/) {}

  const std::string& name() const { return bytes_.name(); }
  const std::string& encoding() const { return encoding_; }
  std::optional<absl::Time> modified() const { return bytes_.modified(); }
  virtual double fraction_read() const { return bytes_.fraction_read(); }
  // Returns the InvalidArgument error "NAME line N: message".
  absl::Status ErrorAt(uint64_t line, std::string_view message) const;

 protected:
  InputFile(FileBytes bytes, std::string encoding)
      : bytes_(std::move(bytes)), encoding_(std::move(encoding)) {}

  FileBytes bytes_;
  std::string encoding_;
};

}  // namespace rosenets
