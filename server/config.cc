#include "server/config.h"

#include <iostream>

#include "CLI/CLI.hpp"
#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"

namespace rosenets {
namespace {

constexpr int kWrongUsage = 2;

void DefineStoreFlags(CLI::App& app, Config& config) {
  app.option_defaults()->group("Store");
  app.add_option("--data-dir", config.data_dir, "The store's folder; created if missing. Required")
      ->type_name("DIR");
  app.add_option_function<std::string>(
         "--model", [&](const std::string& name) { config.model = Named(kModelNames, name); },
         "How purchases become edges. A store remembers its own; a new one takes shop")
      ->check(CLI::IsMember({"shop", "paper", "links"}));
  app.add_flag("--rebuild", config.rebuild,
               "Recompute the graph from the orders before serving, with --model if given");
  app.add_option("--retention", config.retention_days,
                 "Drop and refuse orders older than this. They cannot be brought back")
      ->type_name("DAYS")
      ->check(CLI::Range(0, 36'500).description(""));
  app.add_option("--backup-dir", config.backup_dir, "Where `rosenets backup` writes")
      ->type_name("DIR");
  app.add_option("--restore", config.restore,
                 "Fill an empty --data-dir from this backup, then serve")
      ->type_name("NAME");
}

void DefineAccessFlags(CLI::App& app, Config& config) {
  app.option_defaults()->group("Access");
  app.add_option("--listen", config.listen, "Where to serve gRPC; port 0 takes a free one")
      ->type_name("ADDR")
      ->capture_default_str();
  app.add_option("--http-listen", config.http_listen,
                 "Where to serve the console, /metrics, /healthz and /readyz")
      ->type_name("ADDR");
  app.add_option("--http-host", config.http_host,
                 "A name, besides localhost, under which browsers reach the console")
      ->type_name("NAME");
  app.add_option("--tls-cert", config.tls_cert, "The server's certificate chain, in PEM")
      ->type_name("FILE");
  app.add_option("--tls-key", config.tls_key, "Its private key")->type_name("FILE");
  app.add_option("--tls-client-ca", config.tls_client_ca,
                 "Demand client certificates signed by this authority")
      ->type_name("FILE");
  app.add_option("--tokens-file", config.tokens_file,
                 "A line for each token: read, write or admin, a space, the token")
      ->type_name("FILE");
  app.add_flag("--allow-unauthenticated", config.allow_unauthenticated,
               "Listen beyond loopback with neither tokens nor mutual TLS");
}

// CLI11 would let the file override the environment.
void FillFromFile(CLI::App& app, const std::string& path) {
  for (const CLI::ConfigItem& item : CLI::ConfigTOML().from_file(path)) {
    if (item.name == "++" || item.name == "--") continue;  // A section's start and end.
    const std::string key = absl::StrReplaceAll(item.fullname(), {{"_", "-"}});
    CLI::Option* option = app.get_option_no_throw("--" + key);
    if (option == nullptr || option->get_group() == "Options") {
      throw CLI::ValidationError(
          path + ": \"" + item.fullname() +
          "\" is not a setting. The keys are the flags without their dashes");
    }
    if (option->count() > 0) continue;
    option->add_result(CLI::detail::join(item.inputs, ","));
    option->run_callback();
  }
}

void CheckCombination(const Config& config) {
  const auto require = [](bool holds, const char* message) {
    if (!holds) throw CLI::ValidationError(message);
  };
  require(!config.data_dir.empty(), "--data-dir is required: the folder that holds the store");
  require(config.tls_cert.empty() == config.tls_key.empty(),
          "--tls-cert and --tls-key go together");
  require(config.tls_client_ca.empty() || !config.tls_cert.empty(),
          "--tls-client-ca needs --tls-cert and --tls-key");
  require(config.restore.empty() || !config.backup_dir.empty(), "--restore needs --backup-dir");
  require(config.restore.empty() || !config.rebuild,
          "Restore first, then start again with --rebuild");
}

}  // namespace

std::variant<Config, int> ReadConfig(int argc, const char* const* argv) {
  Config config;
  std::string file;
  CLI::App app("Stores a shop's orders, and recommends products from them.", "rosenets-server");
  app.set_version_flag("--version", "rosenets-server " ROSENETS_VERSION);
  app.add_option("--config", file, "A file of lines such as: data-dir = /var/lib/rosenets")
      ->type_name("FILE");
  DefineStoreFlags(app, config);
  DefineAccessFlags(app, config);
  app.option_defaults()->group("Logs");
  app.add_option("--log-format", config.log_format, "Logs go to standard error")
      ->check(CLI::IsMember({"text", "json"}));
  app.footer("A flag overrides its environment variable, which overrides the --config file.");
  for (CLI::Option* option : app.get_options()) {
    if (option == app.get_help_ptr() || option == app.get_version_ptr()) continue;
    option->envname("ROSENETS_" + absl::AsciiStrToUpper(absl::StrReplaceAll(
                                      option->get_single_name(), {{"-", "_"}})));
  }

  try {
    app.parse(argc, argv);
    if (!file.empty()) FillFromFile(app, file);
    CheckCombination(config);
  } catch (const CLI::Error& error) {
    if (error.get_exit_code() == 0) return app.exit(error);
    std::cerr << "rosenets-server: " << error.what() << ". See rosenets-server --help.\n";
    return kWrongUsage;
  }
  return config;
}

}  // namespace rosenets
