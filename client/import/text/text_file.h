// Reads a file as lines of UTF-8, from any encoding, and gzipped or not.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

#include "client/import/text/workbook.h"

struct gzFile_s;

namespace rosenets {

class Transcoder;

inline constexpr size_t kMaxLineBytes = size_t{4} << 20;

// Accepts any line ending. A workbook is read as the CSV of one sheet, which is the first until
// SelectSheet() is called.
class TextFile {
 public:
  // "-" is standard input. `encoding` is a name that iconv knows.
  static absl::StatusOr<std::unique_ptr<TextFile>> Open(const std::string& path,
                                                        const std::string& encoding = "UTF-8");
  ~TextFile();

  // Returns false at the end of the file. `line` has no line ending, and stays valid until the next
  // call.
  absl::StatusOr<bool> ReadLine(std::string_view& line);
  // Returns the first lines without consuming them. Call it before ReadLine().
  absl::StatusOr<std::vector<std::string>> Peek(size_t lines);

  // Returns the beginning of the text, however long its lines are. Call it before any other read.
  std::string_view Start() const;
  // Passes over the first `bytes` of Start(). Their lines still count in line_number().
  void Skip(size_t bytes);
  // An alternative to ReadLine(): returns the next piece of the text, or an empty one at the end.
  // The piece stays valid until the next call.
  absl::StatusOr<std::string_view> ReadPiece();

  // The names of a workbook's sheets. Empty for any other file.
  std::span<const std::string> sheets() const;
  // Restarts reading at the top of the sheet with this index in sheets().
  absl::Status SelectSheet(size_t sheet);

  const std::string& name() const { return name_; }
  const std::string& encoding() const { return encoding_; }
  // Nothing for a pipe.
  std::optional<absl::Time> modified() const { return modified_; }
  uint64_t line_number() const { return lines_decoded_ - peeked_.size(); }
  // How much was read, from 0 to 1; zero for a pipe.
  double fraction_read() const;

  // Returns the InvalidArgument error "NAME line N: message".
  absl::Status ErrorAt(uint64_t line, std::string_view message) const;

 private:
  TextFile();

  absl::Status Begin();
  absl::Status BeginWorkbook(std::string bytes);
  absl::StatusOr<std::string> ReadBytes();
  absl::Status Append(const std::string& bytes);
  absl::StatusOr<bool> DecodeLine(std::string_view& line);
  absl::Status NotInEncoding(uint64_t line) const;

  std::string name_;
  gzFile_s* file_ = nullptr;
  uint64_t size_ = 0;
  bool ended_ = false;
  std::unique_ptr<Workbook> workbook_;
  std::unique_ptr<Workbook::Sheet> sheet_;

  std::optional<absl::Time> modified_;
  std::string encoding_;
  std::unique_ptr<Transcoder> transcoder_;  // Null for a workbook.

  std::string buffer_;
  size_t position_ = 0;
  std::string line_;
  std::deque<std::string> peeked_;
  uint64_t lines_decoded_ = 0;
};

}  // namespace rosenets
