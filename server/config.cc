#include "server/config.h"

#include <algorithm>
#include <iostream>
#include <set>

#include "CLI/CLI.hpp"
#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"

#include "server/config_file.h"
#include "server/group/limits.h"

namespace rosenets {
namespace {

constexpr int kWrongUsage = 2;

// CLI11 would read 030 as octal.
CLI::Validator Decimal(int least, int most) {
  const auto read = [=](std::string& text) {
    int number = 0;
    if (!absl::SimpleAtoi(text, &number) || number < least || number > most)
      return absl::StrCat("\"", text, "\" is not a whole number from ", least, " to ", most);
    text = std::to_string(number);
    return std::string();
  };
  return {read, ""};
}

void DefineStoreFlags(CLI::App& app, Config& config) {
  app.option_defaults()->group("Store");
  app.add_option("--data-dir", config.node.data_dir,
                 "The store's folder; created if missing. Required")
      ->type_name("DIR");
  app.add_option_function<std::string>(
         "--model", [&](const std::string& name) { config.node.model = Named(kModelNames, name); },
         "How purchases become edges. A store remembers its own; a new one takes shop")
      ->check(CLI::IsMember({"shop", "paper", "links"}));
  app.add_flag("--rebuild", config.node.rebuild,
               "Recompute the graph from the orders before serving, with --model if given");
  app.add_option_function<int>(
         "--retention", [&](int days) { config.node.retention_days = days; },
         "Drop and refuse orders older than this, or none if it is 0. They cannot be brought back. "
         "In a group it must be the group's, or left out")
      ->type_name("DAYS")
      ->transform(Decimal(0, kMaxRetentionDays));
  app.add_option(
         "--event-days", config.node.event_days,
         "How long visitors' events are kept: 30 unless given, and no longer than --retention")
      ->type_name("N")
      ->transform(Decimal(1, kMaxRetentionDays));
  app.add_flag("--delete-undated-orders", config.node.delete_undated_orders,
               "Confirm that a retention deletes the orders that were imported without times");
  app.add_option_function<std::string>(
         "--tune",
         [&](const std::string& when) { config.node.tune_automatically = when == "auto"; },
         "auto, the default, fits a scorer from 2,000 orders on, and again as the shop changes")
      ->check(CLI::IsMember({"auto", "never"}));
  app.add_option("--backup-dir", config.node.backup_dir,
                 "Where `rosenets backup` writes, and erasures are recorded for restores")
      ->type_name("DIR");
  app.add_option("--restore", config.node.restore,
                 "Fill an empty --data-dir from this backup, then serve")
      ->type_name("NAME");
  app.add_option(
         "--salvage", config.node.salvage,
         "Fill an empty --data-dir with all that this damaged store still gives, then serve")
      ->type_name("DIR");
  const auto set_today = [&](const std::string& text) {
    if (!absl::ParseCivilTime(text, &config.node.trust_clock.emplace()))
      throw CLI::ValidationError("--trust-clock takes today's date, such as 2026-01-31");
  };
  app.add_option_function<std::string>(
         "--trust-clock", set_today,
         "Today's date, to let --retention catch up after over a week's downtime")
      ->type_name("DATE");
}

void DefineAccessFlags(CLI::App& app, Config& config) {
  app.option_defaults()->group("Access");
  app.add_option("--listen", config.access.listen, "Where to serve gRPC; port 0 takes a free one")
      ->type_name("ADDR")
      ->capture_default_str();
  app.add_option("--http-listen", config.access.http_listen,
                 "Where to serve the console, /metrics, /healthz, /readyz and /readyz/writes")
      ->type_name("ADDR");
  app.add_option("--http-host", config.access.http_host,
                 "A name, besides localhost, under which the console and the API are reached")
      ->type_name("NAME");
  app.add_flag("--http-api", config.access.http_api,
               "Also serve the storefront's calls there, as JSON, by the Connect protocol");
  app.add_option("--tls-cert", config.access.tls_cert, "The server's certificate chain, in PEM")
      ->type_name("FILE");
  app.add_option("--tls-key", config.access.tls_key, "Its private key")->type_name("FILE");
  app.add_option("--tls-client-ca", config.access.tls_client_ca,
                 "Demand client certificates signed by this authority")
      ->type_name("FILE");
  app.add_option(
         "--tokens-file", config.access.tokens_file,
         "A line for each token: metrics, read, storefront, write or admin, a space, the token")
      ->type_name("FILE");
  app.add_flag("--allow-unauthenticated", config.access.allow_unauthenticated,
               "Listen beyond loopback with neither tokens nor mutual TLS, and use NATS there "
               "without credentials");
  app.add_option("--shopify-secret-file", config.access.shopify_secret_file,
                 "Take the webhooks that are signed with this secret, at /webhooks/shopify")
      ->type_name("FILE");
  app.add_flag("--shopify-headless", config.access.shopify_headless,
               "Let a Shopify product's status alone hide it, for a shop without the Online Store");
  app.add_option("--woocommerce-secret-file", config.access.woocommerce_secret_file,
                 "Take the webhooks that are signed with this secret, at /webhooks/woocommerce")
      ->type_name("FILE");
}

void DefineGroupFlags(CLI::App& app, Config& config) {
  app.option_defaults()->group("Group");
  const auto set_urls = [&](const std::string& urls) {
    config.node.nats.urls = absl::StrSplit(urls, absl::ByAnyChar(", "), absl::SkipEmpty());
    if (config.node.nats.urls.empty() && !urls.empty())
      throw CLI::ValidationError("--nats names no server");
  };
  app.add_option_function<std::string>(
         "--nats", set_urls,
         "Join the group on these NATS servers: nats://[USER:PASSWORD@]HOST:PORT")
      ->type_name("URL,...");
  app.add_option("--nats-stream", config.node.log.name, "The name of the group's log")
      ->type_name("NAME")
      ->capture_default_str();
  app.add_option("--nats-replicas", config.node.log.replicas,
                 "Copies of a new log; 3 unless the NATS servers allow fewer")
      ->type_name("N")
      ->transform(Decimal(1, 5));
  const auto set_age = [&](const std::string& text) {
    absl::Duration& age = config.node.log.max_age;
    if (!absl::ParseDuration(text, &age) || age < absl::Seconds(1) || age > absl::Hours(24 * 365))
      throw CLI::ValidationError("--nats-max-age must be from 1s to 8760h, such as 72h or 30m");
  };
  app.add_option_function<std::string>("--nats-max-age", set_age,
                                       "How long a new log keeps its entries; 72h unless given")
      ->type_name("DURATION");
  const auto add_file = [&](const char* flag, std::string& path, const char* help) {
    app.add_option(flag, path, help)
        ->type_name("FILE")
        ->check(CLI::Validator(CLI::ExistingFile).description(""));
  };
  add_file("--nats-creds", config.node.nats.credentials, "A NATS user's JWT and seed");
  add_file("--nats-tls-ca", config.node.nats.tls_ca, "Use TLS to NATS, and trust this authority");
  add_file("--nats-tls-cert", config.node.nats.tls_cert, "This node's certificate, for mutual TLS");
  add_file("--nats-tls-key", config.node.nats.tls_key, "Its private key");
  const auto set_lag = [&](const std::string& text) {
    if (!absl::ParseDuration(text, &config.node.max_lag) || config.node.max_lag < absl::Seconds(1))
      throw CLI::ValidationError("--max-lag must be 1s or more, such as 30s or 5m");
  };
  app.add_option_function<std::string>(
         "--max-lag", set_lag,
         "Report not ready after this long behind the log, or cut off from it")
      ->type_name("DURATION");
  const auto set_folders = [&](const std::string& folders) {
    config.node.refound = absl::StrSplit(folders, ',', absl::SkipEmpty());
    if (config.node.refound.empty() && !folders.empty())
      throw CLI::ValidationError("--refound names no folder");
  };
  app.add_option_function<std::string>(
         "--refound", set_folders,
         "Fill an empty --data-dir with all that these stopped nodes hold, for a new group")
      ->type_name("DIR,...");
  app.add_flag("--leave-group", config.node.leave_group,
               "Make a node's store a single server's again, for good");
}

bool IsSwitch(const CLI::Option& option) { return option.get_expected_min() == 0; }

bool IsPath(const CLI::Option& option) {
  return option.get_type_name().starts_with("DIR") || option.get_type_name().starts_with("FILE");
}

// Wherever a value came from. Returns the fault, or nothing.
std::string CheckValue(const CLI::Option& option, const std::string& value) {
  if (IsSwitch(option)) {
    const std::set<std::string> words = {"true", "false", "t",   "f",      "yes",     "no", "y",
                                         "n",    "on",    "off", "enable", "disable", "1",  "0"};
    return words.contains(absl::AsciiStrToLower(value)) ? "" : "must be true or false";
  }
  if (value.starts_with("--")) return "its value is missing";
  if (IsPath(option) && (value == "~" || value.starts_with("~/")))
    return "only a shell knows what ~ stands for; write the whole path";
  return "";
}

// Null if the option can take it.
const char* FaultOf(const FileSetting& setting, const CLI::Option* option, bool repeated) {
  if (option == nullptr || option->get_group() == "Options")
    return "is not a setting. The keys are the flags without their dashes";
  if (repeated) return "is set twice. Keep one";
  if (setting.key_alone && !IsSwitch(*option)) return "needs a value: KEY = VALUE";
  if (setting.is_list && setting.key != "nats")
    return "takes one value. If the brackets are part of it, put it in quotes";
  if (setting.doubtful_comment && IsPath(*option))
    return "has a # that may be a comment or part of the path. Put the path in quotes";
  return nullptr;
}

// Newer versions of CLI11 ignore a variable whose value is not valid, without a word.
void RefuseInvalidVariables(CLI::App& app) {
  for (CLI::Option* option : app.get_options()) {
    const char* value = secure_getenv(option->get_envname().c_str());
    if (option->count() == 0 && value != nullptr && *value != '\0')
      option->add_result(value)->run_callback();
  }
}

// CLI11 would let the file override the environment, and would split a value at its spaces.
void FillFromFile(CLI::App& app, const std::string& path) {
  const absl::StatusOr<std::vector<FileSetting>> settings = ReadConfigFile(path);
  if (!settings.ok()) throw CLI::ValidationError(std::string(settings.status().message()));
  std::set<std::string> seen;
  for (const FileSetting& setting : *settings) {
    const std::string place = absl::StrCat(path, " line ", setting.line, ": ");
    CLI::Option* option = app.get_option_no_throw("--" + setting.key);
    if (const char* fault = FaultOf(setting, option, !seen.insert(setting.key).second))
      throw CLI::ValidationError(absl::StrCat(place, "\"", setting.key, "\" ", fault));
    if (option->count() > 0) continue;
    try {
      option->add_result(absl::StrJoin(setting.values, ","))->run_callback();
    } catch (const CLI::Error& error) {
      throw CLI::ValidationError(place + error.what());
    }
  }
}

void CheckCombination(const Config& config) {
  const auto require = [](bool holds, const char* message) {
    if (!holds) throw CLI::ValidationError(message);
  };
  require(!config.node.data_dir.empty(), "--data-dir is required: the folder that holds the store");
  require(config.access.tls_cert.empty() == config.access.tls_key.empty(),
          "--tls-cert and --tls-key go together");
  require(config.access.tls_client_ca.empty() || !config.access.tls_cert.empty(),
          "--tls-client-ca needs --tls-cert and --tls-key");
  require(config.node.restore.empty() || !config.node.backup_dir.empty(),
          "--restore needs --backup-dir");
  require(config.node.restore.empty() || !config.node.rebuild,
          "Restore first, then start again with --rebuild");
  require(config.node.salvage.empty() || (config.node.restore.empty() && !config.node.rebuild &&
                                          config.node.nats.urls.empty()),
          "--salvage makes a store of its own, so leave out --restore, --rebuild and --nats");
  require(config.node.refound.empty() ||
              (config.node.restore.empty() && config.node.salvage.empty() && !config.node.rebuild),
          "--refound makes a store of its own, so leave out --restore, --salvage and --rebuild");
  require(config.node.nats.tls_cert.empty() == config.node.nats.tls_key.empty(),
          "--nats-tls-cert and --nats-tls-key go together");
  require(config.node.nats.urls.empty() || !config.node.leave_group,
          "--leave-group serves without a group, so leave out --nats");
  require(!config.access.http_api || !config.access.http_listen.empty(),
          "--http-api needs --http-listen, such as 127.0.0.1:8080");
  require(!config.access.http_listen.empty() || (config.access.shopify_secret_file.empty() &&
                                                 config.access.woocommerce_secret_file.empty()),
          "A webhook's secret file needs --http-listen, such as 127.0.0.1:8080");
  require(config.access.http_host.find_first_of(":/, ") == std::string::npos,
          "--http-host must be one name, without a scheme or a port");
  const auto plain = [](char c) { return absl::ascii_isalnum(c) || c == '-' || c == '_'; };
  require(!config.node.log.name.empty() && std::ranges::all_of(config.node.log.name, plain),
          "--nats-stream must be letters, digits, dashes and underscores");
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
  DefineGroupFlags(app, config);
  app.option_defaults()->group("Logs");
  app.add_option("--log-format", config.log_format, "Logs go to standard error")
      ->check(CLI::IsMember({"text", "json"}));
  app.footer("A flag overrides its environment variable, which overrides the --config file.");
  for (CLI::Option* option : app.get_options()) {
    if (option == app.get_help_ptr() || option == app.get_version_ptr()) continue;
    option->check([option](const std::string& value) { return CheckValue(*option, value); });
    option->envname("ROSENETS_" + absl::AsciiStrToUpper(absl::StrReplaceAll(
                                      option->get_single_name(), {{"-", "_"}})));
  }

  try {
    app.parse(argc, argv);
    RefuseInvalidVariables(app);
    if (!file.empty()) FillFromFile(app, file);
    CheckCombination(config);
  } catch (const CLI::Error& error) {
    if (error.get_exit_code() == 0) return app.exit(error);
    std::cerr << "rosenets-server: " << error.what() << ". See rosenets-server --help.\n";
    return kWrongUsage;
  }
  // Three URLs promise three servers, so a new log waits for them all.
  if (config.node.log.replicas == 0 && config.node.nats.urls.size() >= 3)
    config.node.log.replicas = 3;
  return config;
}

}  // namespace rosenets
