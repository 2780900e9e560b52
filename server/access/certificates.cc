#include "server/access/certificates.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include <memory>
#include <vector>

#include "fmt/format.h"

#include "core/base/status_macros.h"

namespace rosenets {
namespace {

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;
using Certificates = std::vector<Owned<X509>>;

// Leaves nothing in OpenSSL's queue of errors, where this thread's next user would find it.
absl::Status Fault(const std::string& message) {
  ERR_clear_error();
  return absl::InvalidArgumentError(message);
}

// Up to the first NUL, as gRPC reads it.
Owned<BIO> Reading(const std::string& text) {
  return {BIO_new_mem_buf(text.c_str(), -1), BIO_vfree};
}

int NoPassword(char* /*buffer*/, int /*size*/, int /*writing*/, void* /*data*/) { return -1; }

absl::StatusOr<Certificates> ReadCertificates(const char* flag, const std::string& pem) {
  ERR_clear_error();
  Certificates certificates;
  const Owned<BIO> input = Reading(pem);
  while (X509* next = PEM_read_bio_X509(input.get(), nullptr, NoPassword, nullptr))
    certificates.emplace_back(next, X509_free);
  if (certificates.empty()) return Fault(fmt::format("{} holds no certificate in PEM.", flag));
  // OpenSSL takes half of a BEGIN line for a comment.
  const std::string last_line = pem.substr(pem.rfind('\n', pem.find_last_not_of("\r\n")) + 1);
  if (ERR_GET_REASON(ERR_peek_last_error()) != PEM_R_NO_START_LINE ||
      (last_line.starts_with('-') && !last_line.starts_with("-----END"))) {
    return Fault(
        fmt::format("{} is cut off or damaged after certificate {}. Write the whole file again.",
                    flag, certificates.size()));
  }
  ERR_clear_error();
  return certificates;
}

absl::Status NoHandshake(const char* cause = ERR_reason_error_string(ERR_peek_error())) {
  return Fault(
      fmt::format("No client could connect with --tls-cert: {}. Use a certificate for servers that "
                  "is valid now, with a key such as P-256 or RSA-2048.",
                  cause != nullptr ? cause : "the handshake failed"));
}

// With the versions and the curve that gRPC offers.
Owned<SSL_CTX> NewContext() {
  Owned<SSL_CTX> context(SSL_CTX_new(TLS_method()), SSL_CTX_free);
  SSL_CTX_set_min_proto_version(context.get(), TLS1_2_VERSION);
  SSL_CTX_set1_groups_list(context.get(), "P-256");
  return context;
}

// The first certificate itself if the chain does not hold its issuer.
X509* IssuerIn(const Certificates& chain) {
  for (const Owned<X509>& candidate : chain) {
    if (X509_check_issued(candidate.get(), chain[0].get()) == X509_V_OK) return candidate.get();
  }
  return chain[0].get();
}

absl::Status Handshake(const Certificates& chain, EVP_PKEY* key) {
  const Owned<SSL_CTX> serving = NewContext();
  bool taken = SSL_CTX_use_certificate(serving.get(), chain[0].get()) == 1 &&
               SSL_CTX_use_PrivateKey(serving.get(), key) == 1;
  for (size_t i = 1; taken && i < chain.size(); ++i)
    taken = SSL_CTX_add1_chain_cert(serving.get(), chain[i].get()) == 1;
  if (!taken) return NoHandshake();

  const Owned<SSL_CTX> calling = NewContext();
  X509_STORE* trusted = SSL_CTX_get_cert_store(calling.get());
  X509_STORE_add_cert(trusted, IssuerIn(chain));
  X509_STORE_set_flags(trusted, X509_V_FLAG_PARTIAL_CHAIN);
  SSL_CTX_set_verify(calling.get(), SSL_VERIFY_PEER, nullptr);

  const Owned<SSL> server(SSL_new(serving.get()), SSL_free);
  const Owned<SSL> client(SSL_new(calling.get()), SSL_free);
  constexpr size_t kBufferBytes = 1 << 20;  // So that each side says all it has in one turn.
  BIO* server_end = nullptr;
  BIO* client_end = nullptr;
  BIO_new_bio_pair(&server_end, kBufferBytes, &client_end, kBufferBytes);
  SSL_set_bio(server.get(), server_end, server_end);
  SSL_set_bio(client.get(), client_end, client_end);
  for (int turn = 0; turn < 5 && ERR_peek_error() == 0; ++turn) {
    const bool connected = SSL_connect(client.get()) == 1;
    if (ERR_peek_error() == 0 && SSL_accept(server.get()) == 1 && connected)
      return absl::OkStatus();
  }
  const auto verdict = SSL_get_verify_result(client.get());
  return verdict != X509_V_OK ? NoHandshake(X509_verify_cert_error_string(verdict)) : NoHandshake();
}

}  // namespace

absl::StatusOr<std::string> CheckCertificates(const std::string& chain, const std::string& key,
                                              const std::string* authority) {
  ASSIGN_OR_RETURN(const Certificates certificates, ReadCertificates("--tls-cert", chain));
  const Owned<EVP_PKEY> secret(
      PEM_read_bio_PrivateKey(Reading(key).get(), nullptr, NoPassword, nullptr), EVP_PKEY_free);
  if (secret == nullptr) return Fault("--tls-key holds no private key in PEM without a password.");
  if (X509_check_private_key(certificates[0].get(), secret.get()) != 1)
    return Fault("--tls-key is not the key of --tls-cert.");
  if (authority != nullptr)
    RETURN_IF_ERROR(ReadCertificates("--tls-client-ca", *authority).status());
  RETURN_IF_ERROR(Handshake(certificates, secret.get()));

  const Owned<BIO> pem(BIO_new(BIO_s_mem()), BIO_vfree);
  PEM_write_bio_PrivateKey(pem.get(), secret.get(), nullptr, nullptr, 0, nullptr, nullptr);
  for (const Owned<X509>& certificate : certificates)
    PEM_write_bio_X509(pem.get(), certificate.get());
  std::string text(BIO_pending(pem.get()), '\0');
  BIO_read(pem.get(), text.data(), static_cast<int>(text.size()));
  return text;
}

}  // namespace rosenets
