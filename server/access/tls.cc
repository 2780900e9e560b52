#include "server/access/tls.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <system_error>

#include "absl/strings/str_cat.h"

#include "core/base/status_macros.h"
#include "server/access/certificates.h"

namespace rosenets {
namespace {

std::string PathOfDescriptor(int descriptor) { return absl::StrCat("/proc/self/fd/", descriptor); }

}  // namespace

Tls::~Tls() {
  for (const int descriptor : {identity_, authority_}) {
    if (descriptor >= 0) close(descriptor);
  }
}

// The descriptor keeps its number, so its path refers to the old content and then to the new.
absl::Status Tls::WriteCopy(const std::string& content, int& descriptor) {
  // gRPC reads the key and the chain in turn, and starts again if the time changed in between.
  const timespec version{.tv_sec = ++copies_};
  const int copy = memfd_create("tls", MFD_CLOEXEC);
  if (descriptor < 0 && copy >= 0) descriptor = fcntl(copy, F_DUPFD_CLOEXEC, 0);
  const bool written =
      copy >= 0 && write(copy, content.data(), content.size()) == std::ssize(content) &&
      futimens(copy, std::array{version, version}.data()) == 0 &&
      access(PathOfDescriptor(copy).c_str(), R_OK) == 0 && dup3(copy, descriptor, O_CLOEXEC) >= 0;
  const std::error_code error(errno, std::generic_category());
  if (copy >= 0) close(copy);
  if (written) return absl::OkStatus();
  return absl::FailedPreconditionError(
      absl::StrCat("Cannot hand the certificates to gRPC: ", error.message(),
                   ". Check that /proc is mounted, and the limit on open files."));
}

absl::Status Tls::Replace(const std::string& chain, const std::string& key,
                          const std::string& client_authority) {
  ASSIGN_OR_RETURN(const std::string identity,
                   CheckCertificates(chain, key, mutual_ ? &client_authority : nullptr));
  if (mutual_) RETURN_IF_ERROR(WriteCopy(client_authority, authority_));
  return WriteCopy(identity, identity_);
}

std::shared_ptr<grpc::ServerCredentials> Tls::credentials() const {
  return FileWatcherCredentials(PathOfDescriptor(identity_),
                                mutual_ ? PathOfDescriptor(authority_) : "");
}

}  // namespace rosenets
