// recommend, explain and solve.
#include "proto/translate/lists.h"

#include <algorithm>

#include "fmt/format.h"
#include "fmt/ranges.h"

#include "client/cli/commands/bulk_lists.h"
#include "client/cli/commands/commands.h"
#include "client/cli/commands/requests.h"
#include "client/cli/commands/session.h"
#include "client/import/files/edge_file.h"
#include "client/output/json.h"
#include "client/output/terminal.h"
#include "core/base/status_macros.h"
#include "core/kinds/kinds.h"
#include "core/select/edge_list.h"
#include "core/select/whole_graph.h"

namespace rosenets::cli {
namespace {

std::string Whichever(int count) {
  return fmt::format("whichever {} away",
                     count == 1 ? "one product falls" : fmt::format("{} products fall", count));
}

std::string ForecastSentence(const v1::RecommendResponse& list) {
  const std::string expect = fmt::format("Expect {:.2f} purchases from this list", list.forecast());
  const int count = list.worst_case_removed_size();
  if (count == 0) return expect + ".";
  return fmt::format("{}; at least {:.2f} {}.", expect, list.worst_case_forecast(),
                     Whichever(count));
}

std::string WorstCaseSentence(const v1::RecommendResponse& list) {
  const std::string worth = fmt::format("The list is worth {:.4g}", list.utility());
  const int count = list.worst_case_removed_size();
  if (count == 0) return worth + ".";
  const double share = list.utility() > 0 ? 100 * list.worst_case_utility() / list.utility() : 0;
  const std::string removed =
      Listed({list.worst_case_removed().begin(), list.worst_case_removed().end()});
  return fmt::format("{}, and keeps at least {:.4g} ({:.0f}%) {}; the worst {} {}.", worth,
                     list.worst_case_utility(), share, Whichever(count),
                     list.worst_case_exact() ? "is to lose" : "found is to lose", removed);
}

// With `fills_up`, a product without a reason is there by its sales, or for want of any other.
void PrintList(const v1::RecommendResponse& list, const Titles& titles, bool fills_up) {
  Table table({">#", "product", "title", list.tuned() ? ">chance" : ">score", "because"});
  int place = 0;
  for (const v1::Item& item : list.items()) {
    const char* no_reason = !fills_up                          ? ""
                            : titles.IsSold(item.product_id()) ? "(best-seller)"
                                                               : "(not sold yet)";
    std::vector<std::string> reasons(item.because().begin(), item.because().end());
    if (!item.because_viewed().empty()) reasons.push_back("viewed " + item.because_viewed());
    table.Add(
        {std::to_string(++place), item.product_id(), titles[item.product_id()],
         list.tuned() ? fmt::format("{:.1f}%", 100 * item.score())
                      : fmt::format("{:.4f}", item.score()),
         reasons.empty() ? std::string(no_reason) : fmt::format("{}", fmt::join(reasons, ", "))});
  }
  table.Print();
  PrintOut("");
  PrintOut(list.tuned() ? ForecastSentence(list) : WorstCaseSentence(list));
}

bool HasPriceRange(const RecommendFlags& flags) {
  return !flags.min_price.empty() || !flags.max_price.empty();
}

// Prints why each of these products is not in the list, for the first few.
absl::Status ExplainAbsent(Client& client, const v1::RecommendRequest& request,
                           const v1::RecommendResponse& list,
                           std::span<const std::string> products) {
  constexpr int kMost = 5;
  v1::ExplainRequest question;
  *question.mutable_request() = request;
  int absent = 0;
  for (const std::string& product : products) {
    const auto is_it = [&](const v1::Item& item) {
      return item.product_id() == product || item.parent_id() == product;
    };
    if (std::ranges::any_of(list.items(), is_it) || ++absent > kMost) continue;
    question.set_product_id(product);
    ASSIGN_OR_RETURN(const v1::ExplainResponse answer, client.Explain(question));
    PrintErr(answer.explanation());
  }
  if (absent > kMost)
    PrintErr(fmt::format("`rosenets explain` says why for the other {}.", absent - kMost));
  return absl::OkStatus();
}

absl::Status ExplainEmptyList(Client& client, const RecommendFlags& flags, ListKind kind,
                              bool json) {
  ASSIGN_OR_RETURN(const v1::GetStatsResponse stats, client.GetStats());
  std::string why(FindKind(kind)->why_empty);
  if (HasPriceRange(flags))
    why += " Products outside the price range, or without a price, are not eligible.";
  if (!flags.only.empty()) why = "The list is empty.";  // Each of those has been explained.
  if (stats.products() == 0 && stats.catalog_products() == 0)
    why = "The store is empty. Fill it with: rosenets import ORDERS.csv";
  (json ? PrintErr : PrintOut)(why);
  return absl::OkStatus();
}

void PrintFacts(const v1::ExplainResponse& answer) {
  const v1::CatalogEntry& product = answer.product();
  Table table({"", ""});
  const auto add = [&](const char* name, const std::string& value) {
    if (!value.empty()) table.Add({name, value});
  };
  add("title", product.title());
  add("parent", product.parent_id());
  add("categories", fmt::format("{}", fmt::join(product.categories(), "; ")));
  add("price", product.price());
  add("in stock", product.in_stock() ? "yes" : "no");
  add("buyers", Grouped(product.buyers()));
  add("last sale", answer.last_sale());
  PrintOut("");
  table.Print();
}

}  // namespace

Method ListFlags::method() const {
  const int length = k == 0 ? kDefaultK : k;
  return {length, tau.value_or(Method::DefaultTau(length)), algorithm, mode, trials};
}

absl::Status Recommend(const Session& session, const RecommendFlags& flags) {
  ASSIGN_OR_RETURN(const v1::RecommendRequest request, ToWholeRequest(flags));
  ASSIGN_OR_RETURN(const std::unique_ptr<Client> client, Connect(session));
  if (flags.all && session.json)
    return absl::InvalidArgumentError("--all writes CSV. Leave out --json.");
  if (flags.include_products && !flags.all && !session.json)
    return absl::InvalidArgumentError("--include-products needs --all or --json.");
  if (flags.all) return WriteAllLists(*client, request);
  ASSIGN_OR_RETURN(const v1::RecommendResponse list, client->Recommend(request));

  if (session.json) Print(ToJson(list));
  if (list.control() && !session.json) PrintOut("This is the control group's list: best-sellers.");
  const auto kind = static_cast<ListKind>(list.kind());
  if (kind != flags.kind && !list.control() && !session.json)
    PrintOut(fmt::format("The list falls back to {}.", NameOf(kKindNames, kind)));
  RETURN_IF_ERROR(ExplainAbsent(*client, request, list, flags.pinned));
  if (list.items().empty()) {
    RETURN_IF_ERROR(ExplainAbsent(*client, request, list, flags.only));
    return ExplainEmptyList(*client, flags, kind, session.json);
  }
  if (session.json) return absl::OkStatus();
  std::vector<std::string> products;
  for (const v1::Item& item : list.items()) products.push_back(item.product_id());
  ASSIGN_OR_RETURN(const Titles titles, Titles::Of(*client, products));
  const bool fills_up = flags.list.mode == Mode::kPersonal && kind == ListKind::kForYou &&
                        flags.pinned.empty() && flags.visitor.empty();
  PrintList(list, titles, fills_up);
  return absl::OkStatus();
}

absl::Status Explain(const Session& session, const std::string& product,
                     const RecommendFlags& flags) {
  v1::ExplainRequest question;
  question.set_product_id(product);
  ASSIGN_OR_RETURN(*question.mutable_request(), ToWholeRequest(flags));
  ASSIGN_OR_RETURN(const std::unique_ptr<Client> client, Connect(session));
  ASSIGN_OR_RETURN(const v1::ExplainResponse answer, client->Explain(question));
  if (session.json) {
    Json json = ToJson(answer);
    if (answer.place() == 0) json.erase("place");
    Print(json);
    return absl::OkStatus();
  }
  PrintOut(answer.explanation());
  if (answer.has_product()) PrintFacts(answer);
  return absl::OkStatus();
}

absl::Status Solve(const Session& session, const SolveFlags& flags) {
  const Method method = flags.list.method();
  RETURN_IF_ERROR(CheckMethod(method));
  ProductIds ids;
  ASSIGN_OR_RETURN(std::vector<Edge> edges, ReadEdgeFile(flags.file, flags.utility, ids));
  const std::vector<std::string_view> history(flags.list.history.begin(), flags.list.history.end());
  EdgeList network(&ids, std::move(edges), NumberHistory(ids, history));
  v1::RecommendResponse list;
  Fill(rosenets::Solve(network, flags.utility, method), ids, list);
  if (session.json) {
    Print(ToJson(list));
  } else {
    PrintList(list, {}, /*fills_up=*/false);
  }
  return absl::OkStatus();
}

}  // namespace rosenets::cli
