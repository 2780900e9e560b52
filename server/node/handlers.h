// The handlers of all unary calls, shared by gRPC and HTTP.
#pragma once

#include <string_view>

#include "server/node/call.h"

namespace rosenets {

// Parses and validates the request of an admitted call, and finishes the call now or later on
// another thread. Never blocks, and does not keep `request`.
void Handle(UnaryCall& call, std::string_view request);

}  // namespace rosenets
