// Parses the command line, and runs the command that it names.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "client/cli/flags.h"
#include "client/cli/literal.h"
#include "client/output/terminal.h"

namespace rosenets::cli {

inline constexpr int kFailed = 1;
inline constexpr int kWrongUsage = 2;

class Commands {
 public:
  using Action = std::function<absl::Status(const Session&)>;

  Commands() {
    app_.set_version_flag("--version", "rosenets " ROSENETS_VERSION);
    app_.footer(
        "rosenets COMMAND --help shows a command's flags. Exit status: 0 done, 1 failed, 2 wrong "
        "usage.");
    app_.require_subcommand(0, 1);
    app_.add_flag("--json", session_.json, "Print one JSON object");
  }

  // Returns storage for a command's options, which lasts as long as this.
  template <typename Options>
  Options& Keep() {
    return *static_cast<Options*>(options_.emplace_back(std::make_shared<Options>()).get());
  }

  // The heading in --help for the commands that follow.
  void StartGroup(std::string heading) { group_ = std::move(heading); }

  CLI::App* Offline(const char* name, const char* help, Action action) {
    CLI::App* command = app_.add_subcommand(name, help)->group(group_)->footer("");
    command->add_flag("--json", session_.json, "Print one JSON object");
    actions_[command] = std::move(action);
    return command;
  }

  CLI::App* Online(const char* name, const char* help, Action action) {
    CLI::App* command = Offline(name, help, std::move(action));
    AddServerFlags(command, session_);
    return command;
  }

  // Returns the exit status.
  int Run(int argc, char** argv) {
    try {
      ParseLiterally(app_, argc, argv);
    } catch (const CLI::Error& error) {
      if (error.get_exit_code() == 0) return app_.exit(error);
      const std::string command =
          app_.get_subcommands().empty() ? "" : app_.get_subcommands()[0]->get_name() + " ";
      PrintErr(std::string("rosenets: ") + error.what() + ". See rosenets " + command + "--help.");
      return kWrongUsage;
    }
    if (app_.get_subcommands().empty()) {
      fputs(app_.help().c_str(), stderr);
      return kWrongUsage;
    }
    if (const char* token = secure_getenv("ROSENETS_TOKEN")) session_.token = token;
    absl::Status status = actions_[app_.get_subcommands()[0]](session_);
    if (fflush(stdout) != 0 || ferror(stdout) != 0)
      status.Update(absl::DataLossError("Cannot write to standard output."));
    if (!status.ok()) PrintErr("rosenets: " + std::string(status.message()));
    return status.ok() ? 0 : kFailed;
  }

 private:
  CLI::App app_{"Talks to a RoseNets server, and evaluates its lists offline.", "rosenets"};
  std::string group_;
  std::map<const CLI::App*, Action> actions_;
  std::vector<std::shared_ptr<void>> options_;
  Session session_;
};

}  // namespace rosenets::cli
