// Parses the URL of a NATS server, and finds the server's addresses.
//
// libnats does neither well enough. Only its later versions decode a password. It counts a look-up
// against the time for connecting, and does not get past a name's first address that accepts.
#pragma once

#include <future>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

#include "core/base/mutex.h"

namespace rosenets {

struct NatsUrl {
  // Takes [nats://|tls://][USER:PASSWORD@|TOKEN@]HOST[:PORT]. An error does not repeat the text.
  static absl::StatusOr<NatsUrl> Parse(std::string_view text);

  bool has_credentials() const { return !user.empty() || !token.empty(); }

  bool tls = false;
  std::string user;
  std::string password;
  std::string token;
  std::string host;
  std::string port = "4222";
};

// Returns the host's numeric addresses. It takes as long as the resolver does.
absl::StatusOr<std::vector<std::string>> ResolveHost(const std::string& host);

// Looks one host up again and again, on a thread of its own, so that no caller waits long for a
// slow resolver. Thread-safe.
class HostResolver {
 public:
  explicit HostResolver(std::string host) : host_(std::move(host)) {}

  // Starts a look-up unless one is under way, and waits up to `patience` for it. Returns the latest
  // addresses that were found.
  absl::StatusOr<std::vector<std::string>> Addresses(absl::Duration patience);

 private:
  using Result = absl::StatusOr<std::vector<std::string>>;

  const std::string host_;
  Mutex mutex_;
  std::future<Result> pending_ ABSL_GUARDED_BY(mutex_);
  Result latest_ ABSL_GUARDED_BY(mutex_) =
      absl::UnavailableError("its name is still being looked up");
};

}  // namespace rosenets
