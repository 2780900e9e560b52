#include "server/access/signing_secrets.h"

#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/hmac.h>

#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_split.h"
#include "fmt/format.h"

namespace rosenets {

absl::Status SigningSecrets::Replace(std::string_view text, const std::string& file) {
  if (text.starts_with("\xef\xbb\xbf")) text.remove_prefix(3);
  if (text.find('\0') != std::string_view::npos)
    return absl::InvalidArgumentError(
        fmt::format("{} is not text in UTF-8. Save it as that.", file));
  std::vector<std::string> secrets;
  for (const absl::string_view line :
       absl::StrSplit(absl::string_view(text.data(), text.size()), '\n', absl::SkipWhitespace()))
    secrets.emplace_back(absl::StripAsciiWhitespace(line));
  if (secrets.empty() || secrets.size() > kMostSecrets) {
    return absl::InvalidArgumentError(fmt::format(
        "{} holds {} secrets. Put the shop's webhook secret in it: one a line, and at most {}.",
        file, secrets.size(), kMostSecrets));
  }
  const MutexLock lock(mutex_);
  secrets_ = std::move(secrets);
  return absl::OkStatus();
}

bool SigningSecrets::Signed(std::string_view body, std::string_view signature) const {
  std::array<unsigned char, 32> right;
  std::string given;
  if (!absl::Base64Unescape({signature.data(), signature.size()}, &given) ||
      given.size() != right.size())
    return false;
  MutexLock lock(mutex_);
  const std::vector<std::string> secrets = secrets_;
  lock.unlock();
  bool holds = false;
  for (const std::string& secret : secrets) {
    holds |= HMAC(EVP_sha256(), secret.data(), static_cast<int>(secret.size()),
                  reinterpret_cast<const unsigned char*>(body.data()), body.size(), right.data(),
                  nullptr) != nullptr &&
             CRYPTO_memcmp(right.data(), given.data(), right.size()) == 0;
  }
  return holds;
}

}  // namespace rosenets
