// The server's log. No token and no customer id may be written to it.
#pragma once

namespace rosenets {

// Sends spdlog's, gRPC's and Protobuf's messages to standard error, one line each, whatever
// characters they hold.
void SetUpLogging(bool json);

}  // namespace rosenets
