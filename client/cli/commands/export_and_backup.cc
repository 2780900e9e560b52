// The `export`, `backup` and `backups` commands.
#include "absl/strings/escaping.h"
#include "fmt/format.h"

#include "client/cli/commands/commands.h"
#include "client/cli/commands/session.h"
#include "client/import/files/json_files.h"
#include "client/output/json.h"
#include "client/output/output_file.h"
#include "client/output/terminal.h"
#include "core/base/status_macros.h"

namespace rosenets::cli {

absl::Status Export(const Session& session, const std::string& file, bool all) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Client> client, Connect(session));
  OutputFile out(file);
  RETURN_IF_ERROR(out.Open());
  uint64_t orders = 0;
  uint64_t erasures = 0;
  uint64_t products = 0;
  uint64_t events = 0;
  v1::ExportOrdersRequest request;
  request.set_all(all);
  RETURN_IF_ERROR(client->ExportOrders(request, [&](const v1::ExportOrdersResponse& page) {
    std::string lines;
    if (page.has_settings()) lines += ToLine({{kSettingsKey, ToJson(page.settings())}});
    for (const std::string& mark : page.erasures())
      lines += ToLine({{mark.size() == kOrderMarkBytes ? kErasedOrderKey : kErasedCustomerKey,
                        absl::BytesToHexString(mark)}});
    for (const v1::Purchase& order : page.orders()) {
      Json json = ToJson(order);
      json.erase("supersede");
      lines += ToLine(json);
    }
    for (const v1::ProductUpdate& product : page.products()) {
      Json json = ToJson(product);
      // In an export, `hidden` alone is the shop's flag.
      if (!product.hiding().by_operator()) json.erase("hiding");
      lines += ToLine({{kCatalogEntryKey, json}});
    }
    for (const v1::ShopProduct& product : page.shop_products())
      lines += ToLine({{kShopProductKey, absl::BytesToHexString(product.SerializeAsString())}});
    for (const std::string& merge : page.merges())
      lines += ToLine({{kMergedIdsKey, absl::BytesToHexString(merge)}});
    if (!page.tuning().empty())
      lines += ToLine({{kTuningRecordKey, absl::BytesToHexString(page.tuning())}});
    for (const v1::Event& event : page.events()) lines += ToLine({{kEventKey, ToJson(event)}});
    events += page.events_size();
    products += page.products_size();
    orders += page.orders_size();
    erasures += page.erasures_size();
    return out.Write(lines);
  }));
  RETURN_IF_ERROR(out.Finish());
  if (session.json && file != "-") {
    Json json = {{"orders", orders}, {"erasures", erasures}, {"file", file}};
    if (all) json.update({{"products", products}, {"events", events}});
    Print(json);
  } else {
    (file == "-" ? PrintErr : PrintOut)(fmt::format(
        "Exported {}{}{} and {}.", Counted(orders, "order"),
        all ? ", " + Counted(products, "product") : "",
        events > 0 ? ", " + Counted(events, "event") : "", Counted(erasures, "erasure mark")));
  }
  return absl::OkStatus();
}

absl::Status Backup(const Session& session, const std::string& name) {
  v1::CreateBackupRequest request;
  request.set_name(name);
  ASSIGN_OR_RETURN(const std::unique_ptr<Client> client, Connect(session));
  ASSIGN_OR_RETURN(const v1::CreateBackupResponse response, client->CreateBackup(request));
  const v1::Backup& backup = response.backup();
  if (session.json) {
    Print(ToJson(backup));
  } else {
    PrintOut(fmt::format("Wrote and checked the backup {}: {}, {}, digest {}.", backup.name(),
                         Counted(backup.orders(), "order"), Counted(backup.bytes(), "byte"),
                         backup.digest()));
  }
  return absl::OkStatus();
}

absl::Status Backups(const Session& session, std::optional<int> keep) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Client> client, Connect(session));
  v1::PruneBackupsResponse pruned;
  if (keep) {
    v1::PruneBackupsRequest request;
    request.set_keep(*keep);
    ASSIGN_OR_RETURN(pruned, client->PruneBackups(request));
  }
  ASSIGN_OR_RETURN(v1::ListBackupsResponse listed, client->ListBackups());
  listed.mutable_faults()->MergeFrom(pruned.faults());
  for (const std::string& fault : listed.faults()) PrintErr(fault);
  if (session.json) {
    Json json = ToJson(listed);
    if (listed.faults().empty()) json.erase("faults");
    json["deleted"] = ToJson(pruned)["deleted"];
    Print(json);
    return absl::OkStatus();
  }
  for (const v1::Backup& backup : pruned.deleted())
    PrintOut(fmt::format("Deleted {}.", backup.name()));
  Table table({"name", "time", ">orders", ">bytes", "digest"});
  for (const v1::Backup& backup : listed.backups()) {
    table.Add({backup.name(), ToJson(backup.create_time()), Grouped(backup.orders()),
               Grouped(backup.bytes()), backup.digest()});
  }
  table.Print();
  if (listed.backups().empty() && listed.faults().empty())
    PrintOut("There is no backup. Make one with: rosenets backup NAME");
  return absl::OkStatus();
}

}  // namespace rosenets::cli
