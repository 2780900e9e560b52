#include "client/import/text/text_file.h"

#include <algorithm>

#include "fmt/format.h"

#include "client/import/text/csv.h"
#include "core/base/status_macros.h"

namespace rosenets {
namespace {

constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";

}  // namespace

absl::StatusOr<std::unique_ptr<InputFile>> TextFile::Open(FileBytes bytes, const std::string& start,
                                                          const std::string& encoding) {
  std::unique_ptr<TextFile> file(new TextFile(std::move(bytes), encoding));
  file->transcoder_ = Transcoder::From(encoding);
  if (file->transcoder_ == nullptr) {
    return absl::InvalidArgumentError(
        fmt::format("--encoding {} is not known. `iconv --list` shows the names.", encoding));
  }
  RETURN_IF_ERROR(file->Append(start));
  return file;
}

absl::StatusOr<std::vector<RawRow>> TextFile::FirstRows() {
  const std::pair start(position_, line_number_);
  looking_ahead_ = true;
  std::vector<RawRow> rows;
  while (rows.size() < kSampledRows && position_ - start.first < kMaxLineBytes) {
    std::string_view line;
    ASSIGN_OR_RETURN(const bool more, ReadLine(line));
    if (!more) break;
    rows.push_back({std::string(line), line_number_});
  }
  looking_ahead_ = false;
  std::tie(position_, line_number_) = start;
  return rows;
}

absl::Status TextFile::ForEachRow(CsvDialect dialect, uint64_t skipped, VisitRow visit) {
  return ForEachCsvRow(*this, dialect, skipped, visit);
}

std::string_view TextFile::Start() const {
  const std::string_view start = std::string_view(buffer_).substr(position_);
  return start.substr(start.starts_with(kByteOrderMark) ? kByteOrderMark.size() : 0);
}

void TextFile::Skip(size_t bytes) {
  const std::string_view start = Start();
  for (size_t at = 0; at < bytes; ++at)
    line_number_ +=
        start[at] == '\n' || (start[at] == '\r' && start.substr(at, 2) != "\r\n") ? 1 : 0;
  position_ = buffer_.size() - start.size() + bytes;
}

absl::StatusOr<std::string_view> TextFile::ReadPiece() {
  while (position_ == buffer_.size() && !ended_) {
    RETURN_IF_ERROR(ReadMore());
  }
  return std::string_view(buffer_).substr(std::exchange(position_, buffer_.size()));
}

absl::Status TextFile::ReadMore() {
  ASSIGN_OR_RETURN(const std::string bytes, bytes_.Read());
  return Append(bytes);
}

absl::Status TextFile::Append(const std::string& bytes) {
  if (!looking_ahead_) buffer_.erase(0, std::exchange(position_, 0));
  ended_ = bytes.empty();
  if (transcoder_->Convert(bytes, buffer_) && !(ended_ && transcoder_->mid_character()))
    return absl::OkStatus();
  return NotInEncoding(line_number_ + std::ranges::count(Start(), '\n') + 1);
}

absl::StatusOr<bool> TextFile::ReadLine(std::string_view& line) {
  size_t length = 0;
  while (true) {
    const std::string_view rest = std::string_view(buffer_).substr(position_);
    while (length < rest.size() && rest[length] != '\n' && rest[length] != '\r') ++length;
    if (length > kMaxLineBytes) {
      return ErrorAt(line_number_ + 1,
                     fmt::format("the line is longer than the limit of {} MiB. Check that this "
                                 "is the right file, with line breaks.",
                                 kMaxLineBytes >> 20));
    }
    if (ended_ && rest.empty()) return false;
    if (ended_ || length + 1 < rest.size()) {  // A \r may have a \n after it.
      line = rest.substr(0, length);
      position_ += std::min(rest.size(), length + (rest.substr(length, 2) == "\r\n" ? 2 : 1));
      break;
    }
    RETURN_IF_ERROR(ReadMore());
  }
  ++line_number_;
  while (line.starts_with(kByteOrderMark))
    line.remove_prefix(kByteOrderMark.size());  // Joined files too.
  if (line == "\x1a") line = {};                // DOS's end of file.
  if (line.find('\0') != std::string_view::npos) return NotInEncoding(line_number_);
  return true;
}

absl::Status TextFile::NotInEncoding(uint64_t line) const {
  return ErrorAt(
      line,
      fmt::format(
          "this is not {}. Save the file as UTF-8, or name its encoding with --encoding: "
          "windows-1252 for Western Europe and the Americas, windows-1250 for Central Europe, "
          "windows-1251 for Cyrillic, shift_jis, or utf-16 for a spreadsheet's \"Unicode text\".",
          encoding_));
}

}  // namespace rosenets
