// Parses and resolves the addresses that the server listens on.
#pragma once

#include <sys/socket.h>

#include <string>

#include "absl/status/statusor.h"

namespace rosenets {

struct Address {
  // Takes HOST:PORT, [IPV6]:PORT, or :PORT for all interfaces. Errors name `flag`.
  static absl::StatusOr<Address> Resolve(const std::string& flag, const std::string& text);

  bool loopback() const;
  std::string host() const;  // Numeric.
  int port() const;
  std::string ToString() const;

  sockaddr_storage socket{};
  socklen_t size = 0;
};

}  // namespace rosenets
