// What each unary call does.
#pragma once

#include <string_view>

#include "server/node/call.h"

namespace rosenets {

// Parses and validates the request of an admitted call, and sees to it that the call finishes.
// Never blocks, and does not keep `request`.
void Handle(UnaryCall& call, std::string_view request);

}  // namespace rosenets
