#include "server/access/access_control.h"

#include "fmt/format.h"

#include "core/base/status_macros.h"

namespace rosenets {
namespace {

absl::StatusOr<Address> CheckedAddress(const std::string& flag, const std::string& text,
                                       bool may_be_public) {
  ASSIGN_OR_RETURN(const Address address, Address::Resolve(flag, text));
  if (address.loopback() || may_be_public) return address;
  return absl::FailedPreconditionError(
      fmt::format("{} {} reaches beyond this machine, and would let anyone in. Add --tokens-file "
                  "(or, for gRPC, --tls-client-ca), or pass --allow-unauthenticated.",
                  flag, text));
}

}  // namespace

absl::StatusOr<std::unique_ptr<AccessControl>> AccessControl::Open(const AccessOptions& options) {
  std::unique_ptr<AccessControl> access_control(new AccessControl);
  const bool may_be_public = !options.tokens_file.empty() || options.allow_unauthenticated;
  ASSIGN_OR_RETURN(
      access_control->grpc_address_,
      CheckedAddress("--listen", options.listen, may_be_public || !options.tls_client_ca.empty()));
  if (!options.http_listen.empty()) {
    ASSIGN_OR_RETURN(access_control->http_address_,
                     CheckedAddress("--http-listen", options.http_listen, may_be_public));
  }
  access_control->descriptors_ = DescriptorBudget::Claim(access_control->http_address_.has_value());
  RETURN_IF_ERROR(access_control->LoadSecrets(options));
  return access_control;
}

absl::Status AccessControl::LoadSecrets(const AccessOptions& options) {
  if (!options.tokens_file.empty()) {
    secrets_.emplace_back("tokens", std::vector{options.tokens_file},
                          [this, path = options.tokens_file](const auto& files) {
                            return tokens_.Replace(files[0], path);
                          });
  }
  if (!options.tls_cert.empty()) {
    tls_.emplace(!options.tls_client_ca.empty());
    secrets_.emplace_back(
        "certificates", std::vector{options.tls_cert, options.tls_key, options.tls_client_ca},
        [this](const auto& files) { return tls_->Replace(files[0], files[1], files[2]); });
  }
  const auto watch = [this](const char* what, const std::string& path,
                            std::optional<SigningSecrets>& secrets) {
    if (path.empty()) return;
    secrets_.emplace_back(what, std::vector{path},
                          [path, &into = secrets.emplace()](const auto& files) {
                            return into.Replace(files[0], path);
                          });
  };
  watch("Shopify secret", options.shopify_secret_file, shopify_);
  watch("WooCommerce secret", options.woocommerce_secret_file, woocommerce_);
  for (WatchedFiles& files : secrets_) RETURN_IF_ERROR(files.Load());
  return absl::OkStatus();
}

void AccessControl::Refresh() {
  for (WatchedFiles& files : secrets_) files.Refresh();
}

}  // namespace rosenets
