// The CLI's commands and their flags.
#include <cstdio>
#include <cstdlib>
#include <memory>

#include "absl/strings/numbers.h"
#include "absl/synchronization/mutex.h"

#include "client/cli/command_line.h"
#include "core/kinds/kinds.h"
#include "proto/logs_compat.h"

namespace rosenets::cli {
namespace {

void AddName(CLI::App* command, const char* name, std::string& value, const char* help) {
  command->add_option(name, value, help)->required()->check(Utf8());
}

void AddExperiment(CLI::App* command, RecommendFlags& flags) {
  command
      ->add_option("--experiment", flags.experiment,
                   "Give best-sellers to those in this experiment's control group")
      ->type_name("NAME")
      ->check(Utf8());
  command
      ->add_option("--visitor", flags.visitor,
                   "Whose events to use. It also decides the group and the new products, in place "
                   "of --customer")
      ->type_name("ID")
      ->check(Utf8());
}

void AddProducts(CLI::App* command, AvailabilityFlags& flags) {
  command->add_option("PRODUCT", flags.products, "Their ids; a parent's includes its variants")
      ->required()
      ->check(Utf8());
  command->add_flag("--create", flags.create, "Add unknown ids as products");
}

void DefineImport(Commands& commands) {
  auto& flags = commands.Keep<ImportFlags>();
  CLI::App* command =
      commands.Online("import", "Check order files, then stream them in",
                      [&](const Session& session) { return Import(session, flags); });

  command
      ->add_option("FILE", flags.files,
                   "CSV, a workbook, JSON, baskets, sequences or paths; - is standard input")
      ->required();
  command->add_flag("--dry-run", flags.dry_run, "Only check the files; needs no server");
  command->add_flag("--replace", flags.replace,
                    "Let orders that differ from the stored ones supersede them");
  command
      ->add_flag("--fill-missing", flags.fill_missing,
                 "Take catalog entries and a scorer only where the store has none")
      ->excludes("--replace");
  AddReadFlags(command, flags.read, TableKind::kOrders);
}

void AddRequestFlags(CLI::App* command, RecommendFlags& flags) {
  command->add_option("--customer", flags.customer, "Whose stored history to use")
      ->type_name("ID")
      ->check(Utf8());

  AddIds(command, "--history", flags.list.history, "Products that follow it, oldest first");
  AddChoice(command, "--kind", flags.kind, kKindNames, "Which kind of list; for-you unless given");
  AddChoices(command, "--fallback", flags.fallback, kKindNames,
             "A kind to try if those before it fill under half of the list");
  command
      ->add_option("--new-products", flags.new_products,
                   "Give the last N places to similar products with at most two buyers")
      ->type_name("N");
  AddIds(command, "--pin", flags.pinned, "Products that come first, if they are available");
  AddListFlags(command, flags.list, /*offline=*/false);
  AddIds(command, "--exclude", flags.exclude, "Products not to return");
  AddIds(command, "--category", flags.categories,
         "Only products in this category; repeat it for any of several", /*at_commas=*/false);
  AddIds(command, "--all-categories", flags.all_categories,
         "Only products in this category; repeat it for all of several", /*at_commas=*/false);
  AddIds(command, "--exclude-category", flags.exclude_categories, "No product in this category",
         /*at_commas=*/false);
  command
      ->add_option("--min-price", flags.min_price,
                   "Only products that cost at least this, such as 12.50")
      ->type_name("PRICE")
      ->check(Utf8());
  command->add_option("--max-price", flags.max_price, "Only products that cost at most this")
      ->type_name("PRICE")
      ->check(Utf8());
  AddIds(command, "--only", flags.only, "Choose among these alone");
  AddIds(command, "--boost", flags.boosts,
         "Multiply the odds by 0.01 to 100: PRODUCT=2 or category:NAME=0.5", /*at_commas=*/false)
      ->type_name("BOOST");
  command
      ->add_option("--max-per-category", flags.max_per_category,
                   "At most so many of one category, if k can be filled so")
      ->type_name("N");
  command->add_flag("--allow-repeats", flags.allow_repeats,
                    "Let products that the customer has compete too");
  command
      ->add_option("--min-position", flags.min_position,
                   "In a group: reflect the write that returned this position")
      ->type_name("N");
  AddExperiment(command, flags);
}

void DefineSync(Commands& commands) {
  auto& flags = commands.Keep<SyncFlags>();
  CLI::App* command = commands.Online("sync", "Copy orders and products from a shop's API",
                                      [&](const Session& session) { return Sync(session, flags); });
  CLI::Option* woocommerce =
      command->add_option("--woocommerce", flags.woocommerce, "The shop's address")
          ->type_name("URL");
  CLI::Option* shopify =
      command->add_option("--shopify", flags.shopify, "The shop's myshopify.com name")
          ->type_name("DOMAIN")
          ->excludes(woocommerce);
  command
      ->add_option("--credentials-file", flags.credentials_file,
                   "One line: KEY:SECRET, or Shopify's CLIENT_ID:SECRET or access token")
      ->type_name("FILE")
      ->required();
  const auto set_every = [&flags](const std::string& text) {
    if (!absl::ParseDuration(text, &flags.every.emplace()) || flags.every < absl::Seconds(1) ||
        flags.every > absl::Hours(24 * 30))
      throw CLI::ValidationError("--every takes a duration from 1s to 720h, such as 5m");
  };
  command
      ->add_option_function<std::string>("--every", set_every,
                                         "Go on until stopped, and wait this long between runs")
      ->type_name("DURATION");
  command->add_flag("--full", flags.full, "Compare all ids now, as it does once a day");
  command->add_flag("--force", flags.force,
                    "Delete even over half of the products or orders, in the first run");
  command
      ->add_flag("--shopify-headless", flags.shopify_headless,
                 "A Shopify product's status alone decides whether it is hidden")
      ->needs(shopify);
  CLI::Option* url = command
                         ->add_option("--webhook-url", flags.webhook_url,
                                      "Create or switch on the shop's webhooks to this server")
                         ->type_name("URL")
                         ->check(Utf8());
  url->needs(command
                 ->add_option("--webhook-secret-file", flags.webhook_secret_file,
                              "The server's file of secrets for this platform")
                 ->type_name("FILE")
                 ->needs(url));
  command->callback([&flags] {
    if (flags.woocommerce.empty() && flags.shopify.empty())
      throw CLI::ValidationError("Name the shop with --woocommerce URL or --shopify DOMAIN");
  });
}

void DefineRecommend(Commands& commands) {
  auto& flags = commands.Keep<RecommendFlags>();
  CLI::App* command = commands.Online("recommend", "Ask what next", [&](const Session& session) {
    return Recommend(session, flags);
  });
  AddRequestFlags(command, flags);
  command->add_flag("--all", flags.all, "Every named customer's list, as CSV")
      ->excludes("--customer", "--json", "--experiment", "--visitor");
  command->add_flag("--include-products", flags.include_products,
                    "With --all or --json: add each product's price, picture and link");
}

void DefineExplain(Commands& commands) {
  auto& product = commands.Keep<std::string>();
  auto& flags = commands.Keep<RecommendFlags>();
  CLI::App* command =
      commands.Online("explain", "Say why a product is, or is not, in a list",
                      [&](const Session& session) { return Explain(session, product, flags); });
  AddName(command, "PRODUCT", product, "Its id");
  AddRequestFlags(command, flags);
}

void DefineTune(Commands& commands) {
  auto& off = commands.Keep<bool>();
  CLI::App* command =
      commands.Online("tune", "Fit a scorer to the stored orders, and show what it gains",
                      [&](const Session& session) { return Tune(session, off); });
  command->add_flag("--off", off, "Go back to the formula, and tune no more until the next tune");
}

void DefineReport(Commands& commands) {
  auto& flags = commands.Keep<ReportFlags>();
  CLI::App* command =
      commands.Online("report", "Show sales by placement, and an experiment's outcome",
                      [&](const Session& session) { return ReportSales(session, flags); });

  command->add_option("--since", flags.since, "The first day, in UTC, or a time")
      ->type_name("DATE");
  command->add_option("--until", flags.until, "The last day, in UTC, or the time to stop before")
      ->type_name("DATE");
  command
      ->add_option("--currency", flags.currency,
                   "The most common unless given; none is for orders without one")
      ->type_name("CODE")
      ->check(Utf8());
  command->add_option("--experiment", flags.experiment, "Also compare its two groups")
      ->type_name("NAME")
      ->check(Utf8());
  command->add_option("--html", flags.html, "Also write a page with charts")->type_name("FILE");
}

void DefineCatalog(Commands& commands) {
  auto& flags = commands.Keep<CatalogFlags>();
  CLI::App* command = commands.Online(
      "catalog",
      "Set titles, categories, stock, prices, links, parents and what is hidden from files",
      [&](const Session& session) { return LoadCatalog(session, flags); });

  command->add_option("FILE", flags.files, "CSV, workbooks or JSON Lines; - is standard input")
      ->required();
  command->add_flag("--dry-run", flags.dry_run,
                    "Change nothing; needs a server only with --complete");
  command->add_flag("--shopify-headless", flags.read.shopify_headless,
                    "A Shopify product's status alone decides whether it is hidden");
  CLI::Option* complete = command->add_flag(
      "--complete", flags.complete, "These are the whole catalog: hide every other product");
  command->add_flag("--force", flags.force, "Even if those are most of what sells")
      ->needs(complete);
  AddReadFlags(command, flags.read, TableKind::kCatalog);
}

void DefineStock(Commands& commands) {
  auto& flags = commands.Keep<AvailabilityFlags>();
  auto& in_stock = commands.Keep<bool>();
  CLI::App* command =
      commands.Online("stock", "Mark products as in stock or sold out",
                      [&](const Session& session) { return Stock(session, flags, in_stock); });
  AddProducts(command, flags);
  CLI::Option_group* state = command->add_option_group("Stock");
  state->add_flag("--in", in_stock, "In stock");
  state->add_flag("--out")->description("Sold out");
  state->require_option(1);
}

void DefineHide(Commands& commands) {
  auto& flags = commands.Keep<AvailabilityFlags>();
  CLI::App* command =
      commands.Online("hide", "Keep products out of every list, whatever their stock",
                      [&](const Session& session) { return Hide(session, flags, true); });
  AddProducts(command, flags);
}

void DefineUnhide(Commands& commands) {
  auto& flags = commands.Keep<AvailabilityFlags>();
  CLI::App* command =
      commands.Online("unhide", "Let hidden products be listed again",
                      [&](const Session& session) { return Hide(session, flags, false); });
  AddProducts(command, flags);
}

void DefineEdges(Commands& commands) {
  auto& product = commands.Keep<std::string>();
  auto& limit = commands.Keep<std::optional<int>>();
  CLI::App* command = commands.Online(
      "edges", "Show a product's heaviest edges",
      [&](const Session& session) { return Edges(session, product, limit.value_or(0)); });
  AddName(command, "PRODUCT", product, "Its id");
  command->add_option("--limit", limit, "How many; 20 unless given");
}

void DefineCustomer(Commands& commands) {
  auto& id = commands.Keep<std::string>();
  CLI::App* command =
      commands.Online("customer", "Show a customer's stored orders and history",
                      [&](const Session& session) { return ShowCustomer(session, id); });
  AddName(command, "CUSTOMER", id, "Their id");
}

void DefineMerge(Commands& commands) {
  auto& id = commands.Keep<std::string>();
  auto& other = commands.Keep<std::string>();
  CLI::App* command =
      commands.Online("merge", "Make one customer of two ids",
                      [&](const Session& session) { return MergeIds(session, id, other); });
  AddName(command, "ID", id, "One of them");
  AddName(command, "OTHER", other, "The other");
}

void DefineForget(Commands& commands) {
  auto& id = commands.Keep<std::string>();
  CLI::App* command = commands.Online("forget", "Erase a customer for good",
                                      [&](const Session& session) { return Forget(session, id); });
  AddName(command, "CUSTOMER", id, "Their id");
}

void DefineHealth(Commands& commands) {
  auto& reads_only = commands.Keep<bool>();
  CLI::App* command =
      commands.Online("health", "Exit with 0 if the server serves reads and writes",
                      [&](const Session& session) { return Health(session, reads_only); });
  command->add_flag("--reads-only", reads_only, "Judge by reads alone");
}

void DefineGroup(Commands& commands) {
  auto& flags = commands.Keep<GroupChanges>();
  CLI::App* command = commands.Online(
      "group", "Show where each node of --server stands, and exit with 1 if they differ",
      [&](const Session& session) { return Group(session, flags); });

  command->add_flag("--upgrade", flags.upgrade,
                    "First move the log to the newest format; --server must name every node");
  const auto set_days = [&flags](const std::string& text) {  // CLI11 would read 030 as octal.
    if (!absl::SimpleAtoi(text, &flags.retention_days.emplace()))
      throw CLI::ValidationError("--retention takes a whole number of days");
  };
  CLI::Option* retention =
      command
          ->add_option_function<std::string>(
              "--retention", set_days, "First set for how long the group keeps orders; 0 keeps all")
          ->type_name("DAYS");
  command
      ->add_flag("--delete-orders", flags.delete_orders,
                 "Without this, it only says how many orders that would delete")
      ->needs(retention);
}

void DefineExport(Commands& commands) {
  auto& file = commands.Keep<std::string>();
  auto& orders_only = commands.Keep<bool>();
  CLI::App* command = commands.Online(
      "export", "Write the whole store as JSON Lines, which import reads back",
      [&](const Session& session) { return Export(session, file, /*all=*/!orders_only); });

  command->add_option("FILE", file, "Where; - is standard output")->required();
  command->add_flag("--orders-only", orders_only, "Only the orders and the erasure marks")
      ->excludes(command->add_flag("--all")->description("Everything, which is the default"));
}

void DefineBackup(Commands& commands) {
  auto& name = commands.Keep<std::string>();
  CLI::App* command =
      commands.Online("backup", "Write a backup under the server's --backup-dir",
                      [&](const Session& session) { return Backup(session, name); });
  AddName(command, "NAME", name, "What to call it");
}

void DefineBackups(Commands& commands) {
  auto& keep = commands.Keep<std::optional<int>>();
  CLI::App* command =
      commands.Online("backups", "List the backups, or prune them",
                      [&](const Session& session) { return Backups(session, keep); });
  command->add_option("--keep", keep, "Verify this many of the newest, and delete the older ones");
}

void DefineBench(Commands& commands) {
  auto& flags = commands.Keep<BenchFlags>();
  CLI::App* command =
      commands.Online("bench", "Measure a running server under load",
                      [&](const Session& session) { return Bench(session, flags); });

  command
      ->add_option("--rate", flags.rate,
                   "Calls a second, on a fixed schedule; flat out unless given")
      ->check(CLI::Range(0.0, 1e6).description(""));
  command->add_option("--concurrency", flags.concurrency, "Calls in flight when flat out")
      ->capture_default_str()
      ->check(CLI::Range(1, 256).description(""));
  command->add_option("--duration", flags.seconds, "Seconds")
      ->capture_default_str()
      ->check(CLI::Range(0.1, 3'600.0).description(""));
  command
      ->add_option("--customers-from", flags.customers_from,
                   "Ask for this order file's customers, in place of made-up carts")
      ->type_name("FILE");
  command
      ->add_option("--write-rate", flags.write_rate,
                   "Also store this many made-up purchases a second. They stay: use a test store")
      ->check(CLI::Range(0.0, 5e5).description(""));
  AddListFlags(command, flags.list, /*offline=*/false);
}

void DefineEval(Commands& commands) {
  auto& flags = commands.Keep<EvalFlags>();
  CLI::App* command =
      commands.Offline("eval", "Measure the lists on your own orders",
                       [&](const Session& session) { return Eval(session, flags); });

  command->add_option("FILE", flags.files, "Anything that import reads")->required();
  AddChoice(command, "--protocol", flags.protocol, kProtocolNames,
            "What to hide; replay is the one for shops")
      ->required();
  AddChoice(command, "--model", flags.model, kModelNames, "shop unless given, and links for paths");
  command->add_option("-k", flags.k,
                      "How many products; 10 unless given, and the paper's own in its protocol");
  command->add_option("--tau", flags.tau, "How many of them are removed");
  command->add_option("--trials", flags.trials, "Independent trials of rosenets")
      ->capture_default_str();
  command->add_flag("--no-tune", flags.no_tune, "Answer by the formula, and fit no scorer");
  CLI::Option* catalog =
      command
          ->add_option("--catalog", flags.catalogs,
                       "Take titles and parents from this file; a hit counts by family")
          ->allow_extra_args(false)
          ->type_name("FILE");
  command
      ->add_flag("--ignore-parents", flags.ignore_parents,
                 "Choose as if there were none, to see what they gain")
      ->needs(catalog);
  command->add_flag("--sweep", flags.sweep,
                    "Also vary k and tau, as in the paper's Figures 3 and 4");
  command->add_option("--report", flags.report, "Write an HTML page with tables and charts")
      ->type_name("FILE");
  CLI::Option* split =
      command
          ->add_option(
              "--split", flags.split,
              "time-split: the first day to predict; the last tenth of the orders unless given")
          ->type_name("DATE");
  CLI::Option* repeats = command->add_flag("--allow-repeats", flags.allow_repeats,
                                           "time-split: list and count repeat purchases too");
  CLI::Option* buyers = command->add_option(
      "--min-buyers", flags.min_buyers,
      "paper: keep products with this many; 50 unless given, and all for links");
  CLI::Option* length =
      command->add_option("--min-length", flags.min_length, "paper: score customers with this many")
          ->capture_default_str();
  command->callback([=, &flags] {
    for (const CLI::Option* option : {split, repeats, buyers, length}) {
      const Protocol needed =
          option == split || option == repeats ? Protocol::kTimeSplit : Protocol::kPaper;
      if (option->count() == 0 || flags.protocol == needed) continue;
      throw CLI::ValidationError(option->get_name() + " needs --protocol " +
                                 std::string(NameOf(kProtocolNames, needed)));
    }
  });
  AddReadFlags(command, flags.read, TableKind::kOrders);
}

void DefineSolve(Commands& commands) {
  auto& flags = commands.Keep<SolveFlags>();
  CLI::App* command =
      commands.Offline("solve", "Choose a list on a graph that a file gives",
                       [&](const Session& session) { return Solve(session, flags); });

  command->add_option("EDGES", flags.file, "A CSV with the header from,to,weight")->required();
  AddListFlags(command, flags.list, /*offline=*/true);
  AddChoice(command, "--utility", flags.utility, kUtilityNames, "coverage unless given");
  AddIds(command, "--history", flags.list.history, "A fixed prefix, oldest first");
}

int Run(int argc, char** argv) {
  Commands commands;
  commands.StartGroup("Orders in, lists out");
  for (const auto define :
       {DefineSync, DefineImport, DefineRecommend, DefineExplain, DefineTune, DefineReport})
    define(commands);
  commands.StartGroup("Products and customers");
  for (const auto define : {DefineCatalog, DefineStock, DefineHide, DefineUnhide, DefineEdges,
                            DefineCustomer, DefineMerge, DefineForget})
    define(commands);
  commands.Online("categories", "List the categories, and count their products", Categories);
  commands.StartGroup("Operating");
  DefineHealth(commands);
  commands.Online("stats", "Count what is stored", Stats);
  DefineGroup(commands);
  commands.Online("verify", "Recompute the graph from the orders and compare", Verify);
  for (const auto define : {DefineExport, DefineBackup, DefineBackups, DefineBench})
    define(commands);
  commands.StartGroup("Without a server");
  DefineEval(commands);
  DefineSolve(commands);
  return commands.Run(argc, argv);
}

}  // namespace
}  // namespace rosenets::cli

int main(int argc, char** argv) {
  // An error is one line of ours. GRPC_VERBOSITY brings gRPC's own back.
  if (secure_getenv("GRPC_VERBOSITY") == nullptr)
    rosenets::RedirectLibraryLogs([](std::string_view /*message*/) {});
  absl::SetMutexDeadlockDetectionMode(
      absl::OnDeadlockCycle::kIgnore);  // It would slow `bench` down.
  try {
    return rosenets::cli::Run(argc, argv);
  } catch (const std::exception& error) {  // Above all, memory running out.
    fprintf(stderr, "rosenets: %s\n", error.what());
    return rosenets::cli::kFailed;
  }
}
