// Checks TLS certificates before the server uses them.
#pragma once

#include <string>

#include "absl/status/statusor.h"

namespace rosenets {

// The arguments are PEM texts; `authority` is null unless clients must present certificates.
// Succeeds only if every file is complete and an in-memory handshake satisfies a client that trusts
// the issuer. It cannot check which names and issuers the real clients accept. Errors name the flag
// at fault.
//
// Returns the private key followed by the chain, as one PEM text with nothing else in it.
absl::StatusOr<std::string> CheckCertificates(const std::string& chain, const std::string& key,
                                              const std::string* authority);

}  // namespace rosenets
