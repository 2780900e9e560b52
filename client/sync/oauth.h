// Signs a request by one-legged OAuth 1.0a, which WooCommerce requires without HTTPS.
#pragma once

#include <map>
#include <string>

namespace rosenets::cli {

using Parameters = std::map<std::string, std::string>;

// "a=1&b=2", by name.
std::string QueryOf(const Parameters& parameters);

// Returns the value of the Authorization header. `url` has no query.
std::string OAuthHeader(const std::string& key, const std::string& secret,
                        const std::string& method, const std::string& url, Parameters query);

}  // namespace rosenets::cli
