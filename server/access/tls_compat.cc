#include "server/access/tls_compat.h"

#include "grpcpp/security/server_credentials.h"

namespace rosenets {
namespace {

// A template, so that only the branch that this version of gRPC has is compiled.
template <typename Options, typename Provider>
Options OptionsWith(const Provider& provider, bool mutual) {
  if constexpr (requires { Options::Create(provider); }) {
    Options options = *Options::Create(provider);
    if (mutual) options.set_root_certificate_provider(provider);
    return options;
  } else {
    Options options(provider);
    options.watch_identity_key_cert_pairs();
    if (mutual) options.watch_root_certs();
    return options;
  }
}

}  // namespace

std::shared_ptr<grpc::ServerCredentials> FileWatcherCredentials(const std::string& identity_path,
                                                                const std::string& client_ca_path) {
  namespace tls = grpc::experimental;
  const bool mutual = !client_ca_path.empty();
  auto options = OptionsWith<tls::TlsServerCredentialsOptions>(
      std::make_shared<tls::FileWatcherCertificateProvider>(
          identity_path, identity_path, client_ca_path, /*refresh_interval_sec=*/1),
      mutual);
  options.set_cert_request_type(mutual ? GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY
                                       : GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE);
  return tls::TlsServerCredentials(options);
}

}  // namespace rosenets
