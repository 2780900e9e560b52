// Reads a file as UTF-8, from any encoding and with any line ending.
#pragma once

#include "client/import/text/input_file.h"
#include "client/import/text/transcoder.h"

namespace rosenets {

// What it returns stays valid until the next call.
class TextFile final : public InputFile {
 public:
  // `start` is what has been read of `bytes`.
  static absl::StatusOr<std::unique_ptr<InputFile>> Open(FileBytes bytes, const std::string& start,
                                                         const std::string& encoding);

  absl::StatusOr<std::vector<RawRow>> FirstRows() override;
  absl::Status ForEachRow(CsvDialect dialect, uint64_t skipped, VisitRow visit) override;
  TextFile* text() override { return this; }

  // Returns false at the end of the file. `line` has no line ending.
  absl::StatusOr<bool> ReadLine(std::string_view& line);
  // Returns the next piece, however long its lines are, or an empty one at the end.
  absl::StatusOr<std::string_view> ReadPiece();
  // Returns the start of the unread text.
  std::string_view Start() const;
  // Passes over the first `bytes` of Start().
  void Skip(size_t bytes);

  // Of the last line that was read or skipped.
  uint64_t line_number() const { return line_number_; }

 private:
  using InputFile::InputFile;

  absl::Status ReadMore();
  absl::Status Append(const std::string& bytes);
  absl::Status NotInEncoding(uint64_t line) const;

  std::unique_ptr<Transcoder> transcoder_;
  std::string buffer_;
  size_t position_ = 0;
  bool ended_ = false;
  bool looking_ahead_ = false;  // What has been read then stays in the buffer.
  uint64_t line_number_ = 0;
};

// Empty for a workbook.
inline std::string_view StartOfText(InputFile& file) {
  return file.text() != nullptr ? file.text()->Start() : "";
}

}  // namespace rosenets
