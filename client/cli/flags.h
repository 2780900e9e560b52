// The groups of flags that several commands share. CLI11 is slow to compile, so only main.cc
// includes this.
#pragma once

#include <algorithm>
#include <initializer_list>
#include <string>
#include <vector>

#include "CLI/CLI.hpp"

#include "client/cli/commands/commands.h"
#include "core/base/text.h"

namespace rosenets::cli {

// A flag that takes one of an enum's names, or one of `only` if that is given.
template <typename Target, typename Enum, size_t N>
CLI::Option* AddChoice(CLI::App* command, const std::string& flag, Target& target,
                       const Names<Enum, N>& names, const std::string& help,
                       std::initializer_list<Enum> only = {}) {
  std::vector<std::string> choices;
  for (const auto& [name, value] : names) {
    if (only.size() == 0 || std::ranges::count(only, value) > 0) choices.emplace_back(name);
  }
  const auto set = [&target, &names](const std::string& name) {
    target = Named(names, name).value_or(Enum());
  };
  return command->add_option_function<std::string>(flag, set, help)
      ->check(CLI::IsMember(choices))
      ->type_name("");
}

// The same for a flag that may be repeated, or hold several names with commas.
template <typename Enum, size_t N>
void AddChoices(CLI::App* command, const std::string& flag, std::vector<Enum>& target,
                const Names<Enum, N>& names, const std::string& help) {
  std::vector<std::string> choices;
  for (const auto& [name, value] : names) choices.emplace_back(name);
  const auto set = [&target, &names](const std::vector<std::string>& given) {
    for (const std::string& name : given) target.push_back(Named(names, name).value_or(Enum()));
  };
  command->add_option_function<std::vector<std::string>>(flag, set, help)
      ->allow_extra_args(false)
      ->delimiter(',')
      ->check(CLI::IsMember(choices))
      ->type_name("");
}

inline CLI::Validator Utf8() {
  return {[](const std::string& text) {
            return ValidUtf8Prefix(text) == text.size() ? "" : "must be UTF-8";
          },
          ""};
}

// A flag that may be repeated. With `at_commas`, each use may hold several ids; \, is a comma.
inline CLI::Option* AddIds(CLI::App* command, const std::string& flag,
                           std::vector<std::string>& ids, const std::string& help,
                           bool at_commas = true) {
  const auto split = [&ids, at_commas](const std::vector<std::string>& values) {
    for (const std::string& value : values) {
      ids.emplace_back();
      for (size_t i = 0; i < value.size(); ++i) {
        if (at_commas && value[i] == ',') {
          ids.emplace_back();
        } else {
          ids.back() += value[at_commas && value.compare(i, 2, "\\,") == 0 ? ++i : i];
        }
      }
    }
    std::erase(ids, "");
  };
  return command->add_option_function<std::vector<std::string>>(flag, split, help)
      ->allow_extra_args(false)
      ->check(Utf8())
      ->type_name(at_commas ? "A,B" : "NAME");
}

inline void AddServerFlags(CLI::App* command, Session& session) {
  const auto add = [&](const std::string& flag, std::string& value, const char* type,
                       const char* variable, const char* help) {
    return command->add_option(flag, value, help)
        ->type_name(type)
        ->envname(variable)
        ->group("Server");
  };
  add("--server", session.servers, "ADDR", "ROSENETS_SERVER", "HOST:PORT, or several with commas")
      ->capture_default_str();
  command->add_flag("--tls", session.tls, "Use TLS with the system's authorities")
      ->envname("ROSENETS_TLS")
      ->group("Server");
  add("--tls-ca", session.tls_ca, "FILE", "ROSENETS_TLS_CA", "Use TLS, and trust this authority");
  auto* certificate = add("--tls-cert", session.tls_cert, "FILE", "ROSENETS_CLIENT_CERT",
                          "This client's certificate, for mutual TLS");
  auto* key = add("--tls-key", session.tls_key, "FILE", "ROSENETS_CLIENT_KEY", "Its key");
  certificate->needs(key);
  key->needs(certificate);
  add("--tls-server-name", session.tls_server_name, "NAME", "ROSENETS_TLS_SERVER_NAME",
      "The name in the server's certificate");
  command->footer("A token is read from ROSENETS_TOKEN.");
}

inline void AddTimeFlags(CLI::App* command, ReadOptions& read) {
  AddChoice(command, "--date-order", read.date_order, kDateOrderNames,
            "For dates such as 03/04/2025");
  const auto set_zone = [&read](const std::string& name) {
    const std::optional<absl::TimeZone> zone = ReadTimeZone(name);
    if (!zone)
      throw CLI::ValidationError(
          "--time-zone",
          name + " is neither a name such as Europe/Berlin nor an offset such as +02:00");
    read.zone = *zone;
  };
  command
      ->add_option_function<std::string>("--time-zone", set_zone,
                                         "For times that name none; UTC unless given")
      ->type_name("ZONE");
  const auto set_as_of = [&read](const std::string& text) {
    absl::Time time = absl::Now();
    if (text != "now" && !absl::ParseTime(absl::RFC3339_full, text, &time, nullptr))
      throw CLI::ValidationError("--as-of",
                                 text + " is neither now nor a time such as 2025-03-01T12:00:00Z");
    read.as_of = time;
  };
  command
      ->add_option_function<std::string>(
          "--as-of", set_as_of,
          "When the file was exported, or now; its modification time unless given")
      ->type_name("TIME");
}

inline void AddReadFlags(CLI::App* command, ReadOptions& read, TableKind kind) {
  const std::string group = command->option_defaults()->get_group();
  command->option_defaults()->group("Reading");
  command->add_flag("--skip-bad-rows", read.skip_bad_rows,
                    "Leave bad rows out, in place of stopping at the first");
  command->add_option("--encoding", read.encoding, "UTF-8 unless given")->type_name("NAME");
  command->add_option("--sheet", read.sheet, "Of a workbook; the likeliest unless given")
      ->type_name("NAME");
  if (kind == TableKind::kOrders) {
    AddChoice(command, "--product-list", read.product_list, kListStyleNames,
              "How one cell lists an order's products; detected unless given");
    AddIds(command, "--guest-id", read.guest_ids,
           "A customer id that stands for any guest, such as unknown; may be repeated",
           /*at_commas=*/false)
        ->type_name("ID");
    AddIds(command, "--real-customer", read.customer_ids,
           "A customer id that is one customer, however many orders it has; may be repeated",
           /*at_commas=*/false)
        ->type_name("ID");
    AddIds(command, "--paid-status", read.good_statuses,
           "A status that means paid; may be repeated. Other unknown ones are then unpaid",
           /*at_commas=*/false)
        ->type_name("VALUE");
    AddChoice(command, "--format", read.format, kFormatNames, "Detected unless given");
  } else {
    AddIds(command, "--live-status", read.good_statuses,
           "A status that means for sale; may be repeated. Other unknown ones then hide",
           /*at_commas=*/false)
        ->type_name("VALUE");
  }
  AddChoice(command, "--decimal-mark", read.decimal_mark, kDecimalMarkNames,
            "For prices such as 1.299");
  AddTimeFlags(command, read);
  for (const auto& [name, column] : kColumnNames) {
    if (!HasRole(kind, column)) continue;
    command
        ->add_option_function<std::string>(
            "--" + std::string(name) + "-column",
            [&read, which = column](const std::string& value) { read.columns[which] = value; },
            "The column's name, its number counting from 1, or none")
        ->type_name("COLUMN");
  }
  command->option_defaults()->group(group);
}

// `offline` adds what only `solve` has, and takes away the personal mode.
inline void AddListFlags(CLI::App* command, ListFlags& list, bool offline) {
  using enum Algorithm;
  command->add_option("-k", list.k, "How many products, up to 100")->capture_default_str();
  command->add_option("--tau", list.tau,
                      "How many of them may become unavailable; k/5 unless given");
  if (offline) {
    AddChoice(command, "--algorithm", list.algorithm, kAlgorithmNames, "rosenets unless given",
              {kRoseNets, kRefined, kSequence, kFrequency, kOmega});
    AddChoice(command, "--mode", list.mode, kModeNames, "paper unless given",
              {Mode::kPaper, Mode::kAnchored});
    command
        ->add_option("--trials", list.trials,
                     "Independent trials: tau products, then the rest in equal parts")
        ->capture_default_str();
  } else {
    AddChoice(command, "--algorithm", list.algorithm, kAlgorithmNames,
              "rosenets unless given; sequence is plain greedy, frequency best-sellers",
              {kRoseNets, kRefined, kSequence, kFrequency});
    AddChoice(command, "--mode", list.mode, kModeNames, "personal unless given");
  }
}

}  // namespace rosenets::cli
