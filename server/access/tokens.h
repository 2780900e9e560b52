// Bearer tokens and their roles.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

#include "core/base/epochs.h"
#include "core/base/names.h"

namespace rosenets {

// What a caller may do. Each role includes the one before it.
enum class Role : uint8_t { kMetrics, kRead, kStorefront, kWrite, kAdmin };

inline constexpr Names<Role, 5> kRoleNames = {{{"metrics", Role::kMetrics},
                                               {"read", Role::kRead},
                                               {"storefront", Role::kStorefront},
                                               {"write", Role::kWrite},
                                               {"admin", Role::kAdmin}}};

// Until Replace() succeeds, everyone is allowed everything. Check() is thread-safe and takes no
// lock; one thread at a time may call Replace().
class Tokens {
 public:
  // `text` has a line for each token: a role, a space, the token. Blank lines and lines that start
  // with # are skipped. Errors name `file` and the line, and never a token.
  absl::Status Replace(std::string_view text, const std::string& file);

  // Checks the value of an Authorization header. Returns Unauthenticated for a missing or unknown
  // token, and PermissionDenied for too low a role. Its timing reveals nothing about any token.
  absl::Status Check(std::string_view authorization, Role needed) const;

  bool required() const { return required_; }

 private:
  struct Token {
    std::array<unsigned char, 32> hash;
    Role role;
  };

  std::atomic<bool> required_ = false;
  Epochs epochs_;
  Published<std::vector<Token>> tokens_{&epochs_, std::make_shared<std::vector<Token>>()};
};

}  // namespace rosenets
