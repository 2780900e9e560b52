// TLS with certificates that can be replaced while the server runs.
#pragma once

#include <memory>
#include <string>

#include "absl/status/status.h"

#include "server/access/tls_compat.h"

namespace rosenets {

// gRPC reloads certificates only from files, and would accept a half-written pair and then fail
// every handshake. So it is not given the operator's files. It watches copies in memory, which are
// replaced only after a test handshake has succeeded. For one thread at a time.
class Tls {
 public:
  // With `mutual`, a client must present a certificate that the authority signed.
  explicit Tls(bool mutual) : mutual_(mutual) {}
  ~Tls();
  Tls(const Tls&) = delete;
  Tls& operator=(const Tls&) = delete;

  // Replaces the certificates, which are PEM texts. New connections use them within a second, and
  // open connections are not affected.
  absl::Status Replace(const std::string& chain, const std::string& key,
                       const std::string& client_authority);

  // Call Replace() first.
  std::shared_ptr<grpc::ServerCredentials> credentials() const;

 private:
  absl::Status WriteCopy(const std::string& content, int& descriptor);

  bool mutual_;
  int identity_ = -1;  // These two are descriptors of the copies.
  int authority_ = -1;
  time_t copies_ = 0;
};

}  // namespace rosenets
