#include "client/import/text/text_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <system_error>

#include "fmt/format.h"

#include "client/import/text/transcoder.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace rosenets {
namespace {

using namespace std::string_view_literals;

constexpr size_t kChunkBytes = 256 << 10;
constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";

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

TextFile::TextFile() = default;

TextFile::~TextFile() {
  if (file_ != nullptr) gzclose(file_);
}

absl::StatusOr<std::unique_ptr<TextFile>> TextFile::Open(const std::string& path,
                                                         const std::string& encoding) {
  std::unique_ptr<TextFile> file(new TextFile);
  file->name_ = path == "-" ? "standard input" : path;
  const int descriptor = path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) {
    const std::string cause = std::generic_category().message(errno);
    return absl::NotFoundError(fmt::format("Cannot open {}: {}.", path, cause));
  }
  file->file_ = gzdopen(descriptor, "rb");
  struct stat info {};
  if (fstat(descriptor, &info) == 0 && S_ISDIR(info.st_mode)) {
    return absl::InvalidArgumentError(fmt::format("{} is a folder. Name the files in it.", path));
  }
  file->size_ = info.st_size;
  if (S_ISREG(info.st_mode)) file->modified_ = absl::TimeFromTimespec(info.st_mtim);
  file->encoding_ = encoding;
  RETURN_IF_ERROR(file->Begin());
  return file;
}

absl::Status TextFile::Begin() {
  ASSIGN_OR_RETURN(const std::string start, ReadBytes());
  if (start.starts_with("PK\3\4")) return BeginWorkbook(start);
  if (const std::string_view why = WhyNotText(start); !why.empty()) {
    return absl::InvalidArgumentError(fmt::format("{} {}", name_, why));
  }
  transcoder_ = Transcoder::From(encoding_);
  if (transcoder_ == nullptr) {
    return absl::InvalidArgumentError(
        fmt::format("--encoding {} is not known. `iconv --list` shows the names.", encoding_));
  }
  return Append(start);
}

// A zip archive is read from its end, so one that comes through a pipe or gzip needs a copy.
absl::Status TextFile::BeginWorkbook(std::string bytes) {
  ASSIGN_OR_RETURN(TemporaryFile copy, OpenTemporaryFile());
  for (uint64_t copied = 0; !bytes.empty();) {
    if ((copied += bytes.size()) > kMaxUnpackedBytes) {
      return absl::InvalidArgumentError(
          fmt::format("{} is past the limit of {} GiB for a workbook. Save it as CSV.", name_,
                      kMaxUnpackedBytes >> 30));
    }
    if (fwrite(bytes.data(), bytes.size(), 1, copy.get()) != 1) return TemporaryFileFailure();
    ASSIGN_OR_RETURN(bytes, ReadBytes());
  }
  ASSIGN_OR_RETURN(workbook_, Workbook::Open(name_, std::move(copy)));
  return SelectSheet(0);
}

std::span<const std::string> TextFile::sheets() const {
  return workbook_ == nullptr ? std::span<const std::string>() : workbook_->sheets();
}

absl::Status TextFile::SelectSheet(size_t sheet) {
  ASSIGN_OR_RETURN(sheet_, workbook_->OpenSheet(sheet));
  ended_ = false;
  buffer_.clear();
  peeked_.clear();
  position_ = lines_decoded_ = 0;
  return absl::OkStatus();
}

std::string_view TextFile::Start() const {
  const std::string_view start = std::string_view(buffer_).substr(position_);
  return start.substr(start.starts_with(kByteOrderMark) ? kByteOrderMark.size() : 0);
}

void TextFile::Skip(size_t bytes) {
  const std::string_view start = Start();
  for (size_t at = 0; at < bytes; ++at)
    lines_decoded_ +=
        start[at] == '\n' || (start[at] == '\r' && start.substr(at, 2) != "\r\n") ? 1 : 0;
  position_ = buffer_.size() - start.size() + bytes;
}

absl::StatusOr<std::string_view> TextFile::ReadPiece() {
  while (position_ == buffer_.size() && !ended_) {
    ASSIGN_OR_RETURN(const std::string bytes, ReadBytes());
    RETURN_IF_ERROR(Append(bytes));
  }
  return std::string_view(buffer_).substr(std::exchange(position_, buffer_.size()));
}

absl::StatusOr<std::string> TextFile::ReadBytes() {
  if (sheet_ != nullptr) {
    absl::StatusOr<std::string> lines = sheet_->Read();
    ended_ = lines.ok() && lines->empty();
    return lines;
  }
  std::string bytes(kChunkBytes, '\0');
  const int count = gzread(file_, bytes.data(), bytes.size());
  int error = Z_OK;
  const std::string_view message = gzerror(file_, &error);
  if (error != Z_OK) {
    return absl::DataLossError(
        fmt::format("{} is damaged or cut short ({}). Export or copy it again.", name_,
                    message.substr(message.rfind(':') + 2)));
  }
  bytes.resize(count);
  ended_ = bytes.size() < kChunkBytes;
  return bytes;
}

absl::Status TextFile::Append(const std::string& bytes) {
  buffer_.erase(0, std::exchange(position_, 0));
  if (transcoder_ == nullptr) {
    buffer_ += bytes;
  } else if (!transcoder_->Convert(bytes, buffer_) || (ended_ && transcoder_->mid_character())) {
    return NotInEncoding(lines_decoded_ + std::ranges::count(buffer_, '\n') + 1);
  }
  return absl::OkStatus();
}

absl::StatusOr<bool> TextFile::DecodeLine(std::string_view& line) {
  size_t length = 0;
  while (true) {
    const std::string_view rest = std::string_view(buffer_).substr(position_);
    while (length < rest.size() && rest[length] != '\n' && rest[length] != '\r') ++length;
    if (length > kMaxLineBytes) {
      return ErrorAt(lines_decoded_ + 1,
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
    ASSIGN_OR_RETURN(const std::string bytes, ReadBytes());
    RETURN_IF_ERROR(Append(bytes));
  }
  ++lines_decoded_;
  while (line.starts_with(kByteOrderMark))
    line.remove_prefix(kByteOrderMark.size());  // Joined files too.
  if (line == "\x1a") line = {};                // DOS's end of file.
  if (line.find('\0') != std::string_view::npos) return NotInEncoding(lines_decoded_);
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

absl::StatusOr<bool> TextFile::ReadLine(std::string_view& line) {
  if (peeked_.empty()) return DecodeLine(line);
  line = line_ = std::move(peeked_.front());
  peeked_.pop_front();
  return true;
}

absl::StatusOr<std::vector<std::string>> TextFile::Peek(size_t lines) {
  for (size_t bytes = 0; peeked_.size() < lines && bytes < kMaxLineBytes;) {
    std::string_view line;
    ASSIGN_OR_RETURN(const bool more, DecodeLine(line));
    if (!more) break;
    bytes += peeked_.emplace_back(line).size();
  }
  return std::vector<std::string>(peeked_.begin(), peeked_.end());
}

double TextFile::fraction_read() const {
  if (sheet_ != nullptr) return sheet_->fraction_read();
  return size_ == 0 ? 0 : static_cast<double>(gzoffset(file_)) / static_cast<double>(size_);
}

absl::Status TextFile::ErrorAt(uint64_t line, std::string_view message) const {
  return absl::InvalidArgumentError(fmt::format("{} line {}: {}", name_, line, message));
}

}  // namespace rosenets
