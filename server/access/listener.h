// A port that is listened on.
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

  // A new socket, which does not block; or -1. Waits only after an error
  // such as a lack of descriptors, for a moment, so that no caller spins.
  int Accept() const;

  // Readable when a connection waits.
  int descriptor() const { return socket_; }
  // With the port that was really taken.
  const Address& address() const { return address_; }

 private:
  Listener(int socket, const Address& address) : socket_(socket), address_(address) {}

  int socket_;
  Address address_;
};

// How many connections each port may hold. The shares are fixed, so that a crowd on one port takes
// nothing from the other, or from the store.
struct DescriptorBudget {
  // Raises the process's limit as far as it may, and divides that.
  static DescriptorBudget Claim(bool with_http);

  size_t grpc = 0;
  size_t http = 0;
};

}  // namespace rosenets
