// The `stats`, `edges`, `health` and `verify` commands.
#include "fmt/format.h"
#include "fmt/ranges.h"

#include "client/cli/commands/commands.h"
#include "client/cli/commands/session.h"
#include "client/output/json.h"
#include "client/output/terminal.h"
#include "core/base/status_macros.h"
#include "proto/translate/contacts.h"

namespace rosenets::cli {

absl::Status Stats(const Session& session) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Client> client, Connect(session));
  ASSIGN_OR_RETURN(const v1::GetStatsResponse stats, client->GetStats());
  if (session.json) {
    Print(ToJson(stats));
    return absl::OkStatus();
  }
  Table table({"", ">"});
  table.Add({"orders", Grouped(stats.orders())});
  if (stats.cancelled_orders() > 0)
    table.Add({"cancelled orders", Grouped(stats.cancelled_orders())});
  if (stats.erased_orders() > 0) table.Add({"erased orders", Grouped(stats.erased_orders())});
  table.Add({"customers", Grouped(stats.customers())});
  table.Add({"products", Grouped(stats.products())});
  table.Add({"catalog entries", Grouped(stats.catalog_products())});
  table.Add({"events", Grouped(stats.events())});
  table.Add({"edges", Grouped(stats.edges())});
  table.Add({"model", stats.model()});
  if (stats.group().retention_days() > 0)
    table.Add({"the group's retention", Counted(stats.group().retention_days(), "day")});
  if (stats.has_retention_cutoff())
    table.Add({"retention cut-off", ToJson(stats.retention_cutoff())});
  if (stats.has_last_sync()) table.Add({"last sync", ToJson(stats.last_sync())});
  if (stats.has_last_webhook()) table.Add({"last webhook", ToJson(stats.last_webhook())});
  table.Add({"digest", stats.digest()});
  if (stats.has_tuning()) {
    const v1::TuningReport& tuning = stats.tuning();
    table.Add({"tuned", stats.tuned() ? "yes" : "no"});
    table.Add({"last tuning", absl::FormatTime("%Y-%m-%dT%H:%M:%SZ",
                                               absl::FromUnixSeconds(tuning.tune_time().seconds()),
                                               absl::UTCTimeZone())});
    if (stats.tuned())
      table.Add({"purchases over the formula", Gain(tuning.hits(), tuning.formula_hits())});
  }
  table.Print();
  if (!stats.tuning().reason().empty()) PrintOut(stats.tuning().reason());
  for (const std::string& note : {stats.tuning().formula_pages(), stats.tuning_fault()}) {
    if (!note.empty()) PrintErr(note);
  }
  if (ToContacts(stats).SyncIsOverdue(absl::Now()))
    PrintErr("The next sync is overdue. The log of `rosenets sync` says why.");
  if (!stats.has_group() && stats.retention_days() > 0)
    PrintErr(fmt::format("Orders are kept for {}.", Counted(stats.retention_days(), "day")));
  return absl::OkStatus();
}

absl::Status Categories(const Session& session) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Client> client, Connect(session));
  ASSIGN_OR_RETURN(const v1::ListCategoriesResponse response, client->ListCategories());
  if (session.json) {
    Print(ToJson(response));
  } else if (response.categories().empty()) {
    PrintOut("No product has a category. `rosenets catalog` imports them.");
  } else {
    Table table({"category", ">products"});
    for (const v1::Category& one : response.categories())
      table.Add({one.category(), Grouped(one.products())});
    table.Print();
  }
  return absl::OkStatus();
}

absl::Status Edges(const Session& session, const std::string& product, int limit) {
  v1::ListEdgesRequest request;
  request.set_product_id(product);
  request.set_limit(limit);
  ASSIGN_OR_RETURN(const std::unique_ptr<Client> client, Connect(session));
  ASSIGN_OR_RETURN(const v1::ListEdgesResponse response, client->ListEdges(request));
  if (session.json) {
    Print(ToJson(response));
    return absl::OkStatus();
  }
  std::vector<std::string> targets;
  for (const v1::Edge& edge : response.edges()) targets.push_back(edge.product_id());
  ASSIGN_OR_RETURN(const Titles titles, Titles::Of(*client, targets));
  Table table({"product", "title", ">weight"});
  for (const v1::Edge& edge : response.edges()) {
    table.Add({edge.product_id(), titles[edge.product_id()], fmt::format("{:.6f}", edge.weight())});
  }
  table.Print();
  if (targets.empty())
    PrintOut(fmt::format(
        "{} has no edges: nobody bought it with another product. Ids are case-sensitive.",
        product));
  return absl::OkStatus();
}

absl::Status Health(const Session& session, bool reads_only) {
  ASSIGN_OR_RETURN(ClientOptions options, OptionsOf(session));
  options.patience = absl::ZeroDuration();
  Client client(options);
  const absl::StatusOr<bool> serves = client.Serves(/*writes=*/false);
  absl::Status reads = serves.status();
  if (serves.ok() && !*serves) {
    const absl::Status why = client.GetStats().status();
    reads = absl::IsUnavailable(why) ? why
                                     : absl::UnavailableError(
                                           "The server is not ready: it is still loading, catching "
                                           "up, or stopping, or it is past its --max-lag.");
  }
  const absl::Status writes = reads.ok() ? CheckWrites(client) : reads;
  if (session.json) {
    Print({{"reads", reads.ok()},
           {"writes", writes.ok()},
           {"reason", std::string(writes.message())}});
  } else if (reads.ok()) {
    PrintOut(fmt::format("{} serves reads{}.", session.servers,
                         writes.ok() ? " and writes" : ", but not writes"));
  }
  return reads_only ? reads : writes;
}

absl::Status Verify(const Session& session) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Client> client, Connect(session));
  ASSIGN_OR_RETURN(const v1::VerifyResponse result, client->Verify());
  const bool sound = result.differences().empty();
  if (session.json) {
    Json json = ToJson(result);
    json["ok"] = sound;
    Print(json);
  } else if (sound) {
    PrintOut(fmt::format("The graph is the one that its {} give, with the digest {}.",
                         Counted(result.orders(), "order"), result.digest()));
  }
  if (sound) return absl::OkStatus();
  return absl::DataLossError(fmt::format(
      "{} Restart the server with --rebuild: it mends the graph or, if the orders are affected, "
      "changes nothing and says how to save them.",
      fmt::join(result.differences(), " ")));
}

}  // namespace rosenets::cli
