#include "server/http/origin_check.h"

#include <arpa/inet.h>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

namespace rosenets {

absl::Status CheckHost(const HttpRequest& request, const std::string& host_name, const char* what) {
  std::string host(request.header("Host"));
  if (const size_t colon = host.rfind(':'); colon != std::string::npos && !host.ends_with(']'))
    host.resize(colon);
  in6_addr parsed{};
  const bool is_address =
      host.starts_with('[')
          ? inet_pton(AF_INET6, host.substr(1, host.size() - 2).c_str(), &parsed) == 1
          : inet_pton(AF_INET, host.c_str(), &parsed) == 1;
  if (is_address || absl::EqualsIgnoreCase(host, "localhost") ||
      (!host.empty() && absl::EqualsIgnoreCase(host, host_name))) {
    return absl::OkStatus();
  }
  return absl::PermissionDeniedError(absl::StrCat(
      what, " is not served under this name. Use its address, or give the server --http-host."));
}

absl::Status CheckNotFromPage(const HttpRequest& request) {
  if (request.header("Origin").empty()) return absl::OkStatus();
  return absl::PermissionDeniedError(
      "The API takes no call from a web page. Call it from the shop's backend, without an Origin "
      "header.");
}

}  // namespace rosenets
