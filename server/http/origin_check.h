// Stops other sites' pages from reaching this port through a visitor's browser.

#pragma once

#include <string>

#include "absl/status/status.h"

#include "server/http/exchange.h"

namespace rosenets {

// Guards against DNS rebinding, in which another site points its own name at this machine so that
// its pages count as ours. The browser then still sends that site's name as the Host. So this
// returns PermissionDenied unless the Host is an IP address, localhost or `host_name`. The error
// message starts with `what`.
absl::Status CheckHost(const HttpRequest& request, const std::string& host_name, const char* what);

// Returns PermissionDenied if the request has an Origin header, which browsers add to every POST
// that a page makes.
absl::Status CheckNotFromPage(const HttpRequest& request);

}  // namespace rosenets
