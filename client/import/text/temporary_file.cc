#include "client/import/text/temporary_file.h"

#include <unistd.h>

#include <cstdlib>
#include <string>
#include <system_error>

#include "fmt/format.h"

namespace rosenets {
namespace {

std::string Folder() {
  const char* folder = secure_getenv("TMPDIR");
  return folder != nullptr && *folder != '\0' ? folder : "/tmp";
}

}  // namespace

absl::StatusOr<TemporaryFile> OpenTemporaryFile() {
  std::string path = Folder() + "/rosenets-XXXXXX";
  const int descriptor = mkstemp(path.data());
  if (descriptor < 0) return TemporaryFileFailure();
  unlink(path.c_str());
  return TemporaryFile(fdopen(descriptor, "w+b"), fclose);
}

absl::Status TemporaryFileFailure() {
  const std::string cause = std::generic_category().message(errno);
  return absl::ResourceExhaustedError(fmt::format(
      "Cannot use {} for temporary files: {}. Set TMPDIR to a folder with room.", Folder(), cause));
}

}  // namespace rosenets
