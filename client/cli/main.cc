// The CLI's commands and their flags.
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <map>
#include <memory>

#include "absl/strings/numbers.h"
#include "absl/synchronization/mutex.h"

#include "client/cli/flags.h"
#include "client/cli/literal.h"
#include "client/output/terminal.h"
#include "core/kinds/kinds.h"
#include "proto/logs_compat.h"

namespace rosenets::cli {
namespace {

constexpr int kFailed = 1;
constexpr int kWrongUsage = 2;

class Cli {
 public:
  Cli() {
    app_.set_version_flag("--version", "rosenets " ROSENETS_VERSION);
    app_.footer(
        "rosenets COMMAND --help shows a command's flags. Exit status: 0 done, 1 failed, 2 wrong "
        "usage.");
    app_.require_subcommand(0, 1);
    app_.add_flag("--json", session_.json, "Print one JSON object");
    DefineEveryday();
    AddReport();
    DefineShop();
    DefineOperating();
    DefineOffline();
  }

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
    absl::Status status = actions_[app_.get_subcommands()[0]]();
    if (fflush(stdout) != 0 || ferror(stdout) != 0)
      status.Update(absl::DataLossError("Cannot write to standard output."));
    if (!status.ok()) PrintErr("rosenets: " + std::string(status.message()));
    return status.ok() ? 0 : kFailed;
  }

 private:
  CLI::App* Offline(const char* name, const char* help, std::function<absl::Status()> action) {
    CLI::App* command = app_.add_subcommand(name, help)->group(group_)->footer("");
    command->add_flag("--json", session_.json, "Print one JSON object");
    actions_[command] = std::move(action);
    return command;
  }

  CLI::App* Online(const char* name, const char* help, std::function<absl::Status()> action) {
    CLI::App* command = Offline(name, help, std::move(action));
    AddServerFlags(command, session_);
    return command;
  }

  void AddName(CLI::App* command, const char* name, const char* help) {
    command->add_option(name, name_, help)->required()->check(Utf8());
  }

  void AddGroup() {
    CLI::App* command =
        Online("group", "Show where each node of --server stands, and exit with 1 if they differ",
               [this] { return Group(session_, changes_); });
    command->add_flag("--upgrade", changes_.upgrade,
                      "First move the log to the newest format; --server must name every node");
    const auto set_days = [this](const std::string& text) {  // CLI11 would read 030 as octal.
      if (!absl::SimpleAtoi(text, &changes_.retention_days.emplace()))
        throw CLI::ValidationError("--retention takes a whole number of days");
    };
    CLI::Option* retention = command
                                 ->add_option_function<std::string>(
                                     "--retention", set_days,
                                     "First set for how long the group keeps orders; 0 keeps all")
                                 ->type_name("DAYS");
    command
        ->add_flag("--delete-orders", changes_.delete_orders,
                   "Without this, it only says how many orders that would delete")
        ->needs(retention);
  }

  void AddReport() {
    CLI::App* command = Online("report", "Show sales by placement, and an experiment's outcome",
                               [this] { return ReportSales(session_, report_); });
    command->add_option("--since", report_.since, "The first day, in UTC, or a time")
        ->type_name("DATE");
    command
        ->add_option("--until", report_.until, "The last day, in UTC, or the time to stop before")
        ->type_name("DATE");
    command
        ->add_option("--currency", report_.currency,
                     "The most common unless given; none is for orders without one")
        ->type_name("CODE")
        ->check(Utf8());
    command->add_option("--experiment", report_.experiment, "Also compare its two groups")
        ->type_name("NAME")
        ->check(Utf8());
    command->add_option("--html", report_.html, "Also write a page with charts")->type_name("FILE");
  }

  void AddExperiment(CLI::App* command) {
    CLI::Option* experiment =
        command
            ->add_option("--experiment", recommend_.experiment,
                         "Give best-sellers to those in this experiment's control group")
            ->type_name("NAME")
            ->check(Utf8())
            ->excludes("--all");
    command
        ->add_option("--visitor", recommend_.visitor, "Decides the group, in place of --customer")
        ->type_name("ID")
        ->check(Utf8())
        ->needs(experiment);
  }

  void AddProducts(CLI::App* command) {
    command
        ->add_option("PRODUCT", availability_.products,
                     "Their ids; a parent's includes its variants")
        ->required()
        ->check(Utf8());
    command->add_flag("--create", availability_.create, "Add unknown ids as products");
  }

  void DefineEveryday() {
    group_ = "Orders in, lists out";
    CLI::App* command = Online("import", "Check order files, then stream them in",
                               [this] { return Import(session_, import_); });
    command
        ->add_option("FILE", import_.files,
                     "CSV, a workbook, JSON, baskets, sequences or paths; - is standard input")
        ->required();
    command->add_flag("--dry-run", import_.dry_run, "Only check the files; needs no server");
    command->add_flag("--replace", import_.replace,
                      "Let orders that differ from the stored ones supersede them");
    command
        ->add_flag("--fill-missing", import_.fill_missing,
                   "Take catalog entries and a scorer only where the store has none")
        ->excludes("--replace");
    AddReadFlags(command, import_.read, TableKind::kOrders);

    command =
        Online("recommend", "Ask what next", [this] { return Recommend(session_, recommend_); });
    command->add_option("--customer", recommend_.customer, "Whose stored history to use")
        ->type_name("ID")
        ->check(Utf8());
    command->add_flag("--all", recommend_.all, "Every named customer's list, as CSV")
        ->excludes("--customer", "--json");
    AddIds(command, "--history", recommend_.list.history, "Products that follow it, oldest first");
    AddChoice(command, "--kind", recommend_.kind, kKindNames,
              "Which kind of list; for-you unless given");
    AddIds(command, "--pin", recommend_.pinned, "Products that come first, if they are available");
    AddListFlags(command, recommend_.list, /*offline=*/false);
    AddIds(command, "--exclude", recommend_.exclude, "Products not to return");
    AddIds(command, "--category", recommend_.categories,
           "Only products in this category; repeat it for any of several", /*at_commas=*/false);
    AddIds(command, "--all-categories", recommend_.all_categories,
           "Only products in this category; repeat it for all of several", /*at_commas=*/false);
    AddIds(command, "--exclude-category", recommend_.exclude_categories,
           "No product in this category", /*at_commas=*/false);
    command
        ->add_option("--min-price", recommend_.min_price,
                     "Only products that cost at least this, such as 12.50")
        ->type_name("PRICE")
        ->check(Utf8());
    command->add_option("--max-price", recommend_.max_price, "Only products that cost at most this")
        ->type_name("PRICE")
        ->check(Utf8());
    AddIds(command, "--only", recommend_.only, "Choose among these alone");
    AddIds(command, "--boost", recommend_.boosts,
           "Multiply the odds by 0.01 to 100: PRODUCT=2 or category:NAME=0.5", /*at_commas=*/false)
        ->type_name("BOOST");
    command
        ->add_option("--max-per-category", recommend_.max_per_category,
                     "At most so many of one category, if k can be filled so")
        ->type_name("N");
    command->add_flag("--allow-repeats", recommend_.allow_repeats,
                      "Let products that the customer has compete too");
    command
        ->add_option("--min-position", recommend_.min_position,
                     "In a group: reflect the write that returned this position")
        ->type_name("N");
    AddExperiment(command);

    Online("tune", "Fit a scorer to the stored orders, and show what it gains", [this] {
      return Tune(session_, flag_);
    })->add_flag("--off", flag_, "Go back to the formula, and tune no more until the next tune");
  }

  void DefineShop() {
    group_ = "Products and customers";
    CLI::App* command = Online(
        "catalog",
        "Set titles, categories, stock, prices, links, parents and what is hidden from files",
        [this] { return LoadCatalog(session_, catalog_); });
    command->add_option("FILE", catalog_.files, "CSV, workbooks or JSON Lines; - is standard input")
        ->required();
    command->add_flag("--dry-run", catalog_.dry_run,
                      "Change nothing; needs a server only with --complete");
    command->add_flag("--shopify-headless", catalog_.read.shopify_headless,
                      "A Shopify product's status alone decides whether it is hidden");
    CLI::Option* complete = command->add_flag(
        "--complete", catalog_.complete, "These are the whole catalog: hide every other product");
    command->add_flag("--force", catalog_.force, "Even if those are most of what sells")
        ->needs(complete);
    AddReadFlags(command, catalog_.read, TableKind::kCatalog);

    command = Online("stock", "Mark products as in stock or sold out",
                     [this] { return Stock(session_, availability_, flag_); });
    AddProducts(command);
    CLI::Option_group* state = command->add_option_group("Stock");
    state->add_flag("--in", flag_, "In stock");
    state->add_flag("--out")->description("Sold out");
    state->require_option(1);

    AddProducts(Online("hide", "Keep products out of every list, whatever their stock",
                       [this] { return Hide(session_, availability_, true); }));
    AddProducts(Online("unhide", "Let hidden products be listed again",
                       [this] { return Hide(session_, availability_, false); }));

    command = Online("edges", "Show a product's heaviest edges",
                     [this] { return Edges(session_, name_, number_.value_or(0)); });
    AddName(command, "PRODUCT", "Its id");
    command->add_option("--limit", number_, "How many; 20 unless given");
    AddName(Online("customer", "Show a customer's stored orders and history",
                   [this] { return ShowCustomer(session_, name_); }),
            "CUSTOMER", "Their id");
    command = Online("merge", "Make one customer of two ids",
                     [this] { return MergeIds(session_, name_, other_name_); });
    AddName(command, "ID", "One of them");
    command->add_option("OTHER", other_name_, "The other")->required()->check(Utf8());
    AddName(
        Online("forget", "Erase a customer for good", [this] { return Forget(session_, name_); }),
        "CUSTOMER", "Their id");
  }

  void DefineOperating() {
    group_ = "Operating";
    Online("health", "Exit with 0 if the server serves reads and writes", [this] {
      return Health(session_, flag_);
    })->add_flag("--reads-only", flag_, "Judge by reads alone");
    Online("stats", "Count what is stored", [this] { return Stats(session_); });
    AddGroup();
    Online("verify", "Recompute the graph from the orders and compare",
           [this] { return Verify(session_); });
    CLI::App* command =
        Online("export", "Write the whole store as JSON Lines, which import reads back",
               [this] { return Export(session_, name_, /*all=*/!flag_); });
    command->add_option("FILE", name_, "Where; - is standard output")->required();
    command->add_flag("--orders-only", flag_, "Only the orders and the erasure marks")
        ->excludes(command->add_flag("--all")->description("Everything, which is the default"));
    AddName(Online("backup", "Write a backup under the server's --backup-dir",
                   [this] { return Backup(session_, name_); }),
            "NAME", "What to call it");
    Online("backups", "List the backups, or prune them", [this] {
      return Backups(session_, number_);
    })->add_option("--keep", number_, "Verify this many of the newest, and delete the older ones");

    command = Online("bench", "Measure a running server under load",
                     [this] { return Bench(session_, bench_); });
    command
        ->add_option("--rate", bench_.rate,
                     "Calls a second, on a fixed schedule; flat out unless given")
        ->check(CLI::Range(0.0, 1e6).description(""));
    command->add_option("--concurrency", bench_.concurrency, "Calls in flight when flat out")
        ->capture_default_str()
        ->check(CLI::Range(1, 256).description(""));
    command->add_option("--duration", bench_.seconds, "Seconds")
        ->capture_default_str()
        ->check(CLI::Range(0.1, 3'600.0).description(""));
    command
        ->add_option("--customers-from", bench_.customers_from,
                     "Ask for this order file's customers, in place of made-up carts")
        ->type_name("FILE");
    command
        ->add_option("--write-rate", bench_.write_rate,
                     "Also store this many made-up purchases a second. They stay: use a test store")
        ->check(CLI::Range(0.0, 5e5).description(""));
    AddListFlags(command, bench_.list, /*offline=*/false);
  }

  void DefineOffline() {
    group_ = "Without a server";
    CLI::App* command = Offline("eval", "Measure the lists on your own orders",
                                [this] { return Eval(session_, eval_); });
    command->add_option("FILE", eval_.files, "Anything that import reads")->required();
    AddChoice(command, "--protocol", eval_.protocol, kProtocolNames,
              "What to hide; replay is the one for shops")
        ->required();
    AddChoice(command, "--model", eval_.model, kModelNames,
              "shop unless given, and links for paths");
    command->add_option("-k", eval_.k,
                        "How many products; 10 unless given, and the paper's own in its protocol");
    command->add_option("--tau", eval_.tau, "How many of them are removed");
    command->add_option("--trials", eval_.trials, "Independent trials of rosenets")
        ->capture_default_str();
    command->add_flag("--no-tune", eval_.no_tune, "Answer by the formula, and fit no scorer");
    CLI::Option* catalog =
        command
            ->add_option("--catalog", eval_.catalogs,
                         "Take titles and parents from this file; a hit counts by family")
            ->allow_extra_args(false)
            ->type_name("FILE");
    command
        ->add_flag("--ignore-parents", eval_.ignore_parents,
                   "Choose as if there were none, to see what they gain")
        ->needs(catalog);
    command->add_flag("--sweep", eval_.sweep,
                      "Also vary k and tau, as in the paper's Figures 3 and 4");
    command->add_option("--report", eval_.report, "Write an HTML page with tables and charts")
        ->type_name("FILE");
    CLI::Option* split =
        command
            ->add_option(
                "--split", eval_.split,
                "time-split: the first day to predict; the last tenth of the orders unless given")
            ->type_name("DATE");
    CLI::Option* repeats = command->add_flag("--allow-repeats", eval_.allow_repeats,
                                             "time-split: list and count repeat purchases too");
    CLI::Option* buyers = command->add_option(
        "--min-buyers", eval_.min_buyers,
        "paper: keep products with this many; 50 unless given, and all for links");
    CLI::Option* length =
        command
            ->add_option("--min-length", eval_.min_length, "paper: score customers with this many")
            ->capture_default_str();
    command->callback([=, this] {
      for (const CLI::Option* option : {split, repeats, buyers, length}) {
        const Protocol needed =
            option == split || option == repeats ? Protocol::kTimeSplit : Protocol::kPaper;
        if (option->count() == 0 || eval_.protocol == needed) continue;
        throw CLI::ValidationError(option->get_name() + " needs --protocol " +
                                   std::string(NameOf(kProtocolNames, needed)));
      }
    });
    AddReadFlags(command, eval_.read, TableKind::kOrders);

    command = Offline("solve", "Choose a list on a graph that a file gives",
                      [this] { return Solve(session_, solve_); });
    command->add_option("EDGES", solve_.file, "A CSV with the header from,to,weight")->required();
    AddListFlags(command, solve_.list, /*offline=*/true);
    AddChoice(command, "--utility", solve_.utility, kUtilityNames, "coverage unless given");
    AddIds(command, "--history", solve_.list.history, "A fixed prefix, oldest first");
  }

  CLI::App app_{"Talks to a RoseNets server, and evaluates its lists offline.", "rosenets"};
  std::string group_;
  std::map<const CLI::App*, std::function<absl::Status()>> actions_;

  Session session_;
  ImportFlags import_;
  CatalogFlags catalog_;
  RecommendFlags recommend_;
  SolveFlags solve_;
  EvalFlags eval_;
  BenchFlags bench_;
  AvailabilityFlags availability_;
  ReportFlags report_;
  // The commands that take one name, number or switch share these.
  std::string name_;
  std::string other_name_;
  std::optional<int> number_;
  GroupChanges changes_;
  bool flag_ = false;
};

}  // namespace
}  // namespace rosenets::cli

int main(int argc, char** argv) {
  // An error is one line of ours. GRPC_VERBOSITY brings gRPC's own back.
  if (secure_getenv("GRPC_VERBOSITY") == nullptr)
    rosenets::RedirectLibraryLogs([](std::string_view /*message*/) {});
  absl::SetMutexDeadlockDetectionMode(
      absl::OnDeadlockCycle::kIgnore);  // It would slow `bench` down.
  try {
    return rosenets::cli::Cli().Run(argc, argv);
  } catch (const std::exception& error) {  // Above all, memory running out.
    fprintf(stderr, "rosenets: %s\n", error.what());
    return rosenets::cli::kFailed;
  }
}
