// The `tune` command.
#include "fmt/format.h"

#include "client/cli/commands/commands.h"
#include "client/cli/commands/session.h"
#include "client/output/json.h"
#include "client/output/terminal.h"
#include "core/base/status_macros.h"

namespace rosenets::cli {
namespace {

constexpr Names<Page, kPageNames.size()> kPagesInWords = {{{"a customer's next order", Page::kNext},
                                                           {"the same, with repeats", Page::kAgain},
                                                           {"a cart", Page::kCart},
                                                           {"a product's page", Page::kProduct},
                                                           {"a new visitor", Page::kStranger}}};

void PrintPages(const v1::TuningReport& report) {
  PrintOut("Purchases in a list of ten, on orders that the scorer had not seen:");
  PrintOut("");
  Table table({"page", "for", ">lists", ">scorer", ">formula", ">best-sellers", ">gain"});
  const auto add = [&](const std::string& page, std::string_view words, const auto& row) {
    table.Add({page, std::string(words), Grouped(row.lists()), fmt::format("{:.3f}", row.hits()),
               fmt::format("{:.3f}", row.formula_hits()),
               fmt::format("{:.3f}", row.best_seller_hits()),
               Gain(row.hits(), row.formula_hits())});
  };
  for (const v1::PageReport& row : report.pages()) {
    const std::optional<Page> page = Named(kPageNames, row.page());
    add(row.page(), page ? NameOf(kPagesInWords, *page) : "", row);
  }
  if (report.pages_size() > 1) add("all", "", report);
  if (report.has_visits()) add(report.visits().page(), "a visitor with views", report.visits());
  table.Print();
  PrintOut("");
}

}  // namespace

absl::Status Tune(const Session& session, bool off) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Client> client, Connect(session));
  v1::TuningReport report;
  if (off) {
    RETURN_IF_ERROR(client->SetTuning({}).status());
    ASSIGN_OR_RETURN(const v1::GetStatsResponse stats, client->GetStats());
    report = stats.tuning();
  } else {
    Progress progress("Tuning  ");
    ASSIGN_OR_RETURN(report, client->Tune([&](double done) { progress.Show(done); }));
  }
  if (session.json) {
    Print(ToJson(report));
    return absl::OkStatus();
  }
  if (!report.pages().empty() || report.has_visits()) PrintPages(report);
  if (report.has_visits())
    PrintOut(report.visits_adopted()
                 ? "For visitors with views, a scorer of their own now answers."
                 : "For visitors with views, no scorer clearly beat the formula.");
  if (report.adopted() && !report.reason().empty()) {
    PrintOut(fmt::format("Tuned on {}. {}", Counted(report.orders(), "order"), report.reason()));
  } else if (report.adopted()) {
    PrintOut(
        fmt::format("Tuned on {}: the scorer now answers.", Counted(report.orders(), "order")));
    if (!report.formula_pages().empty()) PrintOut(report.formula_pages());
  } else {
    PrintOut(fmt::format("The formula answers. {}{}", report.reason(),
                         report.orders() > 0 ? " Tune again when the shop has more orders." : ""));
  }
  return absl::OkStatus();
}

}  // namespace rosenets::cli
