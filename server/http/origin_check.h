// Keeping other sites' pages from using a visitor's browser against this port.

#pragma once

#include <string>

#include "absl/status/status.h"

#include "server/http/exchange.h"

namespace rosenets {

// A page of another site can point its own name at this machine, and would then pass for one of
// ours. It cannot make the browser send an address or a name that it does not own. So this is
// PermissionDenied unless the Host is an address, localhost or `host_name`. `what` starts the
// message.
absl::Status CheckHost(const HttpRequest& request, const std::string& host_name, const char* what);

// PermissionDenied for a POST that a page made: browsers give each an Origin.
absl::Status CheckNotFromPage(const HttpRequest& request);

}  // namespace rosenets
