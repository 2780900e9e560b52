// The parts of gRPC and Protobuf whose APIs differ between the supported versions.
#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace grpc {
class ServerCredentials;
}  // namespace grpc

namespace rosenets {

// Sends the log lines of gRPC and Protobuf to `handler` instead of stderr. The handler may be
// called from any thread. Call this once, before either library is used.
void RedirectLibraryLogs(void (*handler)(std::string_view message));

// Returns TLS credentials that gRPC reads from files, and reads again every second. `identity_path`
// holds the private key and the certificate chain. Unless `client_ca_path` is empty, clients must
// present a certificate that it signed.
std::shared_ptr<grpc::ServerCredentials> FileWatcherCredentials(const std::string& identity_path,
                                                                const std::string& client_ca_path);

}  // namespace rosenets
