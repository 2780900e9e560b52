#include "client/sync/oauth.h"

#include <openssl/hmac.h>

#include <array>

#include "absl/random/random.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"

#include "client/sync/shop_connection.h"

namespace rosenets::cli {

std::string QueryOf(const Parameters& parameters) {
  std::string query;
  for (const auto& [name, value] : parameters)
    absl::StrAppend(&query, query.empty() ? "" : "&", name, "=", UrlEncoded(value));
  return query;
}

std::string OAuthHeader(const std::string& key, const std::string& secret,
                        const std::string& method, const std::string& url, Parameters query) {
  absl::BitGen random;
  Parameters own = {{"oauth_consumer_key", key},
                    {"oauth_nonce", absl::StrCat(absl::Hex(absl::Uniform<uint64_t>(random)))},
                    {"oauth_signature_method", "HMAC-SHA256"},
                    {"oauth_timestamp", absl::StrCat(absl::ToUnixSeconds(absl::Now()))}};
  query.insert(own.begin(), own.end());
  const std::string text =
      absl::StrCat(method, "&", UrlEncoded(url), "&", UrlEncoded(QueryOf(query)));
  const std::string signing_key = secret + "&";
  std::array<unsigned char, 32> mac{};
  HMAC(EVP_sha256(), signing_key.data(), static_cast<int>(signing_key.size()),
       reinterpret_cast<const unsigned char*>(text.data()), text.size(), mac.data(), nullptr);
  own["oauth_signature"] = absl::Base64Escape(std::string(mac.begin(), mac.end()));
  std::string header;
  for (const auto& [name, value] : own)
    absl::StrAppend(&header, header.empty() ? "OAuth " : ", ", name, "=\"", UrlEncoded(value),
                    "\"");
  return header;
}

}  // namespace rosenets::cli
