// The secrets with which a shop's platform signs its webhooks.

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

#include "core/base/mutex.h"

namespace rosenets {

// Thread-safe. Until Replace() succeeds, every signature is refused.
class SigningSecrets {
 public:
  static constexpr size_t kMostSecrets = 8;

  // `text` has one secret on each line that is not blank. Listing two lets a shop rotate its secret
  // without losing deliveries. Errors name `file`, and never a secret.
  absl::Status Replace(std::string_view text, const std::string& file);

  // Whether `signature` is the base64 HMAC-SHA256 of `body` under one of the secrets. Its timing
  // reveals nothing about the correct signature.
  bool Signed(std::string_view body, std::string_view signature) const;

 private:
  mutable Mutex mutex_;
  std::vector<std::string> secrets_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace rosenets
