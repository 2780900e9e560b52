#include "server/access/tokens.h"

#include <openssl/crypto.h>
#include <openssl/sha.h>

#include <algorithm>
#include <sstream>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "fmt/format.h"

namespace rosenets {
namespace {

// Comparing hashes hides a token's length as well as its bytes.
std::array<unsigned char, 32> HashOf(std::string_view token) {
  std::array<unsigned char, 32> hash;
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(), hash.data());
  return hash;
}

}  // namespace

absl::Status Tokens::Replace(std::string_view text, const std::string& file) {
  if (text.starts_with("\xef\xbb\xbf")) text.remove_prefix(3);
  auto tokens = std::make_shared<std::vector<Token>>();
  std::istringstream lines{std::string(text)};
  int number = 0;
  for (std::string line; std::getline(lines, line);) {
    ++number;
    std::string name;
    std::string token;
    std::string more;
    std::istringstream(line) >> name >> token >> more;
    if (name.empty() || name.starts_with('#')) continue;
    const std::optional<Role> role = Named(kRoleNames, name);
    if (!role || token.empty() || !more.empty() ||
        !std::ranges::all_of(token, absl::ascii_isgraph)) {
      return absl::InvalidArgumentError(fmt::format(
          "{} line {}: expected metrics, read, storefront, write or admin, a space, and a token of "
          "visible ASCII.",
          file, number));
    }
    tokens->push_back({HashOf(token), *role});
  }
  if (tokens->empty()) {
    return absl::InvalidArgumentError(
        fmt::format("{} holds no token. Add a line such as: admin SECRET", file));
  }
  tokens_.Set(std::move(tokens));
  required_ = true;
  epochs_.Reclaim();
  return absl::OkStatus();
}

absl::Status Tokens::Check(std::string_view authorization, Role needed) const {
  if (!required_) return absl::OkStatus();
  constexpr std::string_view kScheme = "Bearer ";
  if (!absl::StartsWithIgnoreCase({authorization.data(), authorization.size()},
                                  {kScheme.data(), kScheme.size()})) {
    return absl::UnauthenticatedError(
        "This server needs a token. Send `authorization: Bearer TOKEN`; the CLI reads "
        "ROSENETS_TOKEN.");
  }
  const auto presented = HashOf(authorization.substr(kScheme.size()));
  const Epochs::Guard guard(epochs_);
  int rank = 0;
  for (const Token& token : tokens_.Get(guard)) {
    const int matches =
        CRYPTO_memcmp(token.hash.data(), presented.data(), presented.size()) == 0 ? 1 : 0;
    rank = std::max(rank, matches * (1 + static_cast<int>(token.role)));
  }
  if (rank == 0)
    return absl::UnauthenticatedError("The token is not in the server's --tokens-file.");
  if (rank > static_cast<int>(needed)) return absl::OkStatus();
  return absl::PermissionDeniedError(
      fmt::format("This needs a token with the role {}.", NameOf(kRoleNames, needed)));
}

}  // namespace rosenets
