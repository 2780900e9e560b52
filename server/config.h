// The server's settings.
#pragma once

#include <optional>
#include <string>
#include <variant>

#include "core/model.h"
#include "server/group/log.h"

namespace rosenets {

// An empty string means not set. `rosenets-server --help` explains each.
struct Config {
  std::string data_dir;
  std::optional<Model> model;
  bool rebuild = false;
  int retention_days = 0;
  std::string backup_dir;
  std::string restore;

  std::string listen = "127.0.0.1:50051";
  std::string http_listen;
  std::string http_host;
  std::string tls_cert;
  std::string tls_key;
  std::string tls_client_ca;
  std::string tokens_file;
  bool allow_unauthenticated = false;

  NatsOptions nats;
  LogOptions log = {.replicas = 0};  // Zero: by the number of URLs.
  bool leave_group = false;

  std::string log_format = "text";
};

// Each setting comes from its flag, else its environment variable, else the --config file.
// After printing help, the version or an error, returns the exit status instead.
std::variant<Config, int> ReadConfig(int argc, const char* const* argv);

}  // namespace rosenets
