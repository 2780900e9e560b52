// The server's settings.
#pragma once

#include <string>
#include <variant>

#include "server/access/access_control.h"
#include "server/node/lifecycle.h"

namespace rosenets {

struct Config {
  NodeOptions node;
  AccessOptions access;
  std::string log_format = "text";
};

// Each setting comes from its flag, else its environment variable, else the --config file.
// After printing help, the version or an error, returns the exit status instead.
std::variant<Config, int> ReadConfig(int argc, const char* const* argv);

}  // namespace rosenets
