// Listening TCP sockets, and the number of connections that each port may hold.
#pragma once

#include <cstddef>
#include <memory>
#include <string>

#include "absl/status/statusor.h"

#include "server/access/address.h"

namespace rosenets {

class Listener {
 public:
  // Errors name `flag`.
  static absl::StatusOr<std::unique_ptr<Listener>> Bind(const std::string& flag,
                                                        const Address& address);
  ~Listener();

  // Returns a new non-blocking socket, or -1. After an error such as a lack of descriptors it
  // sleeps briefly, so that the caller does not spin. Otherwise it never waits.
  int Accept() const;

  // The listening socket, which is readable when a connection is waiting.
  int descriptor() const { return socket_; }
  // The bound address, with the actual port if port 0 was requested.
  const Address& address() const { return address_; }

 private:
  Listener(int socket, const Address& address) : socket_(socket), address_(address) {}

  int socket_;
  Address address_;
};

// Divides the process's file descriptors between the store and the two ports. The shares are fixed,
// so that many connections to one port take nothing from the other port or from the store.
struct DescriptorBudget {
  // Raises the process's limit on open files to the hard limit, and divides that.
  static DescriptorBudget Claim(bool with_http);

  size_t grpc = 0;
  size_t http = 0;
};

}  // namespace rosenets
