#include "server/group/nats_url.h"

#include <netdb.h>

#include <algorithm>
#include <array>
#include <thread>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "boost/url/pct_string_view.hpp"
#include "fmt/format.h"

#include "core/base/bytes.h"

namespace rosenets {
namespace {

// A password such as 50%off is not encoded, and stays as it is.
std::string PercentDecoded(std::string_view text) {
  const auto encoded = boost::urls::make_pct_string_view(text);
  return encoded ? encoded->decode() : std::string(text);
}

}  // namespace

absl::StatusOr<NatsUrl> NatsUrl::Parse(std::string_view text) {
  const absl::Status malformed = absl::InvalidArgumentError(
      "--nats has a URL that is not nats://HOST:PORT or tls://HOST:PORT, with an optional "
      "USER:PASSWORD@ or TOKEN@ before the host. In those, write a comma as %2C.");
  NatsUrl url;
  if (const size_t end = text.find("://"); end != std::string_view::npos) {
    const std::string scheme(text.substr(0, end));
    url.tls = absl::EqualsIgnoreCase(scheme, "tls");
    if (!url.tls && !absl::EqualsIgnoreCase(scheme, "nats")) return malformed;
    text.remove_prefix(end + 3);
  }
  if (const size_t at = text.rfind('@'); at != std::string_view::npos) {
    const std::string_view credentials = text.substr(0, at);
    if (const size_t colon = credentials.find(':'); colon == std::string_view::npos) {
      url.token = PercentDecoded(credentials);
    } else {
      url.user = PercentDecoded(credentials.substr(0, colon));
      url.password = PercentDecoded(credentials.substr(colon + 1));
    }
    text.remove_prefix(at + 1);
  }
  text = text.substr(0, text.find('/'));
  if (const size_t colon = text.rfind(':');
      colon != std::string_view::npos && !text.ends_with(']')) {
    url.port = text.substr(colon + 1);
    text = text.substr(0, colon);
  }
  if (text.starts_with('[') && text.ends_with(']')) text = text.substr(1, text.size() - 2);
  url.host = text;
  uint32_t port = 0;
  if (url.host.empty() || !absl::SimpleAtoi(url.port, &port) || port > UINT16_MAX) return malformed;
  return url;
}

absl::StatusOr<std::vector<std::string>> ResolveHost(const std::string& host) {
  const addrinfo hints = {.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(host.c_str(), nullptr, &hints, &found))
    return absl::UnavailableError(fmt::format("its name is not found ({})", gai_strerror(error)));
  std::vector<std::string> addresses;
  for (const addrinfo* one = found; one != nullptr; one = one->ai_next) {
    std::array<char, NI_MAXHOST> text{};
    if (getnameinfo(one->ai_addr, one->ai_addrlen, text.data(), text.size(), nullptr, 0,
                    NI_NUMERICHOST) == 0 &&
        std::ranges::count(addresses, text.data()) == 0)
      addresses.emplace_back(text.data());
  }
  freeaddrinfo(found);
  return addresses;
}

absl::StatusOr<std::vector<std::string>> HostResolver::Addresses(absl::Duration patience) {
  const MutexLock lock(mutex_);
  if (!pending_.valid()) {
    std::packaged_task<Result()> lookup([host = host_] { return ResolveHost(host); });
    pending_ = lookup.get_future();
    std::thread(std::move(lookup)).detach();
  }
  if (pending_.wait_for(absl::ToChronoMilliseconds(patience)) == std::future_status::ready) {
    // While the resolver fails, the servers are probably still where they were.
    if (Result found = pending_.get(); found.ok() || !latest_.ok()) latest_ = std::move(found);
  }
  return latest_;
}

}  // namespace rosenets
