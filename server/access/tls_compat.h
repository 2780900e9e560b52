// gRPC's TLS credentials, whose API differs between the supported versions.
#pragma once

#include <memory>
#include <string>

namespace grpc {
class ServerCredentials;
}  // namespace grpc

namespace rosenets {

// Returns TLS credentials that gRPC reads from files, and reads again every second. `identity_path`
// holds the private key and the certificate chain. Unless `client_ca_path` is empty, clients must
// present a certificate that it signed.
std::shared_ptr<grpc::ServerCredentials> FileWatcherCredentials(const std::string& identity_path,
                                                                const std::string& client_ca_path);

}  // namespace rosenets
