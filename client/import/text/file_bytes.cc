#include "client/import/text/file_bytes.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <system_error>

#include "fmt/format.h"

namespace rosenets {

absl::StatusOr<FileBytes> FileBytes::Open(const std::string& path) {
  FileBytes bytes;
  bytes.name_ = path == "-" ? "standard input" : path;
  const int descriptor = path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) {
    const std::string cause = std::generic_category().message(errno);
    return absl::NotFoundError(fmt::format("Cannot open {}: {}.", path, cause));
  }
  bytes.file_.reset(gzdopen(descriptor, "rb"), gzclose);
  struct stat info {};
  if (fstat(descriptor, &info) == 0 && S_ISDIR(info.st_mode)) {
    return absl::InvalidArgumentError(fmt::format("{} is a folder. Name the files in it.", path));
  }
  bytes.size_ = info.st_size;
  if (S_ISREG(info.st_mode)) bytes.modified_ = absl::TimeFromTimespec(info.st_mtim);
  return bytes;
}

absl::StatusOr<std::string> FileBytes::Read() {
  std::string bytes(size_t{256} << 10, '\0');
  const int count = gzread(file_.get(), bytes.data(), bytes.size());
  int error = Z_OK;
  const std::string_view message = gzerror(file_.get(), &error);
  if (error != Z_OK) {
    return absl::DataLossError(
        fmt::format("{} is damaged or cut short ({}). Export or copy it again.", name_,
                    message.substr(message.rfind(':') + 2)));
  }
  bytes.resize(count);
  return bytes;
}

double FileBytes::fraction_read() const {
  return size_ == 0 ? 0 : static_cast<double>(gzoffset(file_.get())) / static_cast<double>(size_);
}

}  // namespace rosenets
