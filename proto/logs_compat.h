// The logging of gRPC and Protobuf, which differs between the supported versions.
#pragma once

#include <string_view>

namespace rosenets {

// Sends the log lines of gRPC and Protobuf to `handler` instead of stderr. The handler may be
// called from any thread. Call this once, before either library is used.
void RedirectLibraryLogs(void (*handler)(std::string_view message));

}  // namespace rosenets
