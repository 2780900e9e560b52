// Whether clients could connect with a set of certificates.
#pragma once

#include <string>

#include "absl/status/statusor.h"

namespace rosenets {

// All in PEM; `authority` is null unless clients must show certificates. OK only if every file is
// whole and a handshake, held in memory, satisfies a client that trusts the issuer. Which names and
// issuers the real clients accept cannot be known here. Errors name the flag at fault.
//
// Returns the private key followed by the chain, as one PEM text with nothing else in it.
absl::StatusOr<std::string> CheckCertificates(const std::string& chain, const std::string& key,
                                              const std::string* authority);

}  // namespace rosenets
