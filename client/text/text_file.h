// A file as lines of UTF-8, whatever it was saved as.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "client/text/workbook.h"

struct gzFile_s;

namespace rosenets {

class Transcoder;

inline constexpr size_t kMaxLineBytes = size_t{4} << 20;

// Takes gzip, any line ending, and UTF-8, UTF-16 or UTF-32 with or without a byte-order mark. Text
// that is none of those is taken as Windows-1252 if it looks like that, and refused otherwise.
// A workbook reads as the CSV of one of its sheets, at first the first.
class TextFile {
 public:
  // "-" is standard input. `encoding` is a name that iconv knows, or empty to detect it.
  static absl::StatusOr<std::unique_ptr<TextFile>> Open(const std::string& path,
                                                        const std::string& encoding);
  ~TextFile();

  // False at the end. `line` has no line ending, and lasts until the next call.
  absl::StatusOr<bool> ReadLine(std::string_view& line);
  // The first lines, which ReadLine() will still give. Call it before that.
  absl::StatusOr<std::vector<std::string>> Peek(size_t lines);

  // The beginning of the text, whatever the length of its lines. Call it before all else.
  std::string_view Start() const;
  // In place of lines: some more of the text, unchecked, until the next call. Empty at the end.
  absl::StatusOr<std::string_view> ReadPiece();

  // Empty unless it is a workbook.
  std::span<const std::string> sheets() const;
  // Starts again, at the top of that one of sheets().
  absl::Status SelectSheet(size_t sheet);

  const std::string& name() const { return name_; }
  const std::string& encoding() const { return encoding_; }
  uint64_t line_number() const { return lines_decoded_ - peeked_.size(); }
  // How much was read, from 0 to 1; zero for a pipe.
  double fraction_read() const;

  // InvalidArgument: "NAME line N: message".
  absl::Status ErrorAt(uint64_t line, std::string_view message) const;

 private:
  TextFile();

  absl::Status Begin(const std::string& encoding);
  absl::Status BeginWorkbook(std::string bytes);
  absl::StatusOr<std::string> ReadBytes();
  absl::Status Append(const std::string& bytes);
  absl::StatusOr<bool> DecodeLine(std::string_view& line);
  absl::Status GuessEncoding(std::string_view& line);

  std::string name_;
  gzFile_s* file_ = nullptr;
  uint64_t size_ = 0;
  bool ended_ = false;
  std::unique_ptr<Workbook> workbook_;
  std::unique_ptr<Workbook::Sheet> sheet_;

  std::string encoding_ = "UTF-8";
  bool certain_ = false;                    // Stated, marked, or proved by an earlier line.
  std::unique_ptr<Transcoder> transcoder_;  // For the whole file; null for UTF-8.
  std::unique_ptr<Transcoder> guessed_;     // For each line, once one was not UTF-8.

  std::string buffer_;
  size_t position_ = 0;
  std::string line_;
  std::deque<std::string> peeked_;
  uint64_t lines_decoded_ = 0;
};

}  // namespace rosenets
