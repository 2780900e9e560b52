// The `catalog` command.

#include "absl/container/flat_hash_set.h"
#include "fmt/format.h"

#include "client/cli/commands/commands.h"
#include "client/cli/commands/input_files.h"
#include "client/cli/commands/session.h"
#include "client/import/text/cells.h"
#include "client/output/json.h"
#include "client/output/terminal.h"
#include "core/base/status_macros.h"

namespace rosenets::cli {
namespace {

// The known products that a catalog lacks, and that are not hidden yet.
struct MissingProducts {
  std::vector<ProductUpdate> updates;  // Updates that hide them, the best-seller first.
  size_t count = 0;
  std::string examples;
  double share = 0;  // Their share of the buyers of all products that are not hidden.
};

absl::StatusOr<MissingProducts> FindMissingProducts(Client& client,
                                                    const std::vector<ProductUpdate>& catalog,
                                                    absl::Time as_of) {
  constexpr size_t kExamples = 5;
  absl::flat_hash_set<std::string_view> present;
  for (const ProductUpdate& update : catalog) present.insert(update.product_id);
  std::vector<std::pair<int64_t, std::string>> found;  // With minus their buyers.
  double buyers = 0;
  RETURN_IF_ERROR(client.ListProducts([&](const v1::CatalogEntry& entry) {
    if (entry.hidden()) return;
    buyers += entry.buyers();
    if (!present.contains(entry.product_id()))
      found.emplace_back(-int64_t{entry.buyers()}, entry.product_id());
  }));
  std::ranges::sort(found);
  MissingProducts missing{.count = found.size()};
  std::vector<std::string> first;
  for (const auto& [negated, id] : found) {
    missing.updates.push_back(
        {.product_id = id, .hidden = true, .placeholder = true, .as_of = as_of});
    missing.share -= static_cast<double>(negated) / std::max(buyers, 1.0);
    if (first.size() < kExamples) first.push_back(Quote(id));
  }
  if (!first.empty())
    missing.examples = (found.size() > kExamples ? ", such as " : ": ") + Listed(first);
  return missing;
}

absl::Status CheckIdsAgree(const MissingProducts& missing) {
  if (missing.share <= 0.5) return absl::OkStatus();
  return absl::FailedPreconditionError(fmt::format(
      "The files lack {} with {:.0f}% of the sales{}. Their ids probably differ from the orders': "
      "check --product-column. To hide them all the same, add --force. Nothing was changed.",
      Counted(missing.count, "product"), 100 * missing.share, missing.examples));
}

bool HasParent(const ProductUpdate& update) { return update.parent_id.has_value(); }

void PrintParentAndHiddenCounts(const std::vector<ProductUpdate>& updates) {
  const auto variants = std::ranges::count_if(updates, HasParent);
  const auto hidden = std::ranges::count_if(updates, [](const ProductUpdate& update) {
    return update.hidden == true || update.operator_hides > OperatorHides::kNothing;
  });
  if (variants + hidden > 0)
    PrintErr(fmt::format("With a parent: {}. Hidden, as drafts and the like: {}.",
                         Grouped(variants), Grouped(hidden)));
}

}  // namespace

absl::Status LoadCatalog(const Session& session, const CatalogFlags& flags) {
  ImportSummary summary(&flags.read);
  absl::StatusOr<CatalogFiles> files = ReadCatalogs(flags.files, summary);
  if (!files.ok()) return NothingImported(files.status());
  if (flags.complete) files->AssumeLive();
  const std::vector<ProductUpdate> listings = files->Listings();

  PrintFees(listings);

  std::unique_ptr<Client> client;
  if (!flags.dry_run || flags.complete) {
    ASSIGN_OR_RETURN(client, Connect(session));
  }
  MissingProducts missing;
  if (flags.complete) {
    ASSIGN_OR_RETURN(missing, FindMissingProducts(*client, listings, files->oldest));
    if (!flags.force) RETURN_IF_ERROR(CheckIdsAgree(missing));
  }

  Written written;
  v1::GetStatsResponse stats;
  if (!flags.dry_run) {
    RETURN_IF_ERROR(SendProducts(*client, files->shop_products, written));
    RETURN_IF_ERROR(SendProducts(*client, files->updates, written));
    const uint64_t outdated_before = written.outdated;
    RETURN_IF_ERROR(SendProducts(*client, missing.updates, written));
    if (const uint64_t kept = written.outdated - outdated_before; kept > 0) {
      missing.count -= kept;
      missing.examples.clear();
    }
    ASSIGN_OR_RETURN(stats, AwaitLists(*client));
  }
  if (written.outdated > 0)
    PrintErr(
        fmt::format("{} kept what was said of {} after the file was written. If the file is "
                    "current, pass --as-of now.",
                    Counted(written.outdated, "product"), written.outdated == 1 ? "it" : "them"));

  const auto sold_out =
      std::ranges::count(listings, std::optional(false), &ProductUpdate::in_stock);
  if (session.json) {
    Json json = {{"rows", summary.rows},         {"products", listings.size()},
                 {"sold_out", sold_out},         {"position", written.position},
                 {"left_out", summary.left_out}, {"dry_run", flags.dry_run}};
    if (!flags.dry_run)
      json.update({{"not_in_catalog", stats.not_in_catalog()}, {"outdated", written.outdated}});
    if (flags.complete) json["hidden"] = missing.count;
    Print(json);
    return absl::OkStatus();
  }
  PrintParentAndHiddenCounts(listings);
  PrintOut(fmt::format("{} {}, {} of them sold out.",
                       flags.dry_run ? "A dry run: would update" : "Updated",
                       Counted(listings.size(), "product"), Grouped(sold_out)));
  if (stats.not_in_catalog() > 0)
    PrintOut(
        fmt::format("Lists leave out {} that sold earlier, and that no catalog has. A new sale "
                    "brings one back.",
                    Counted(stats.not_in_catalog(), "product")));
  if (flags.complete)
    PrintOut(fmt::format("{} {} that the files lack{}.", flags.dry_run ? "Would hide" : "Hid",
                         Counted(missing.count, "product"), missing.examples));
  return absl::OkStatus();
}

}  // namespace rosenets::cli
