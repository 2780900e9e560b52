// recommend and solve.
#include "proto/translate/lists.h"

#include <algorithm>

#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "fmt/format.h"
#include "fmt/ranges.h"

#include "client/cli/commands/bulk_lists.h"
#include "client/cli/commands/commands.h"
#include "client/cli/commands/requests.h"
#include "client/cli/commands/session.h"
#include "client/import/files/edge_file.h"
#include "client/import/text/cells.h"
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
  if (count == 0) return worth + "; with tau 0, nothing is expected to fall away.";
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
    table.Add({std::to_string(++place), item.product_id(), titles[item.product_id()],
               list.tuned() ? fmt::format("{:.1f}%", 100 * item.score())
                            : fmt::format("{:.4f}", item.score()),
               item.because().empty() ? std::string(no_reason)
                                      : fmt::format("{}", fmt::join(item.because(), ", "))});
  }
  table.Print();
  PrintOut("");
  PrintOut(list.tuned() ? ForecastSentence(list) : WorstCaseSentence(list));
}

absl::Status AddBoost(const std::string& flag, v1::RecommendRequest& request) {
  const size_t sign = flag.rfind('=');
  double factor = 0;
  if (sign == std::string::npos || !absl::SimpleAtod(flag.substr(sign + 1), &factor)) {
    return absl::InvalidArgumentError(
        fmt::format("--boost {} has no number as its factor. Write PRODUCT=2 or category:NAME=0.5.",
                    Quote(flag)));
  }
  v1::Boost& boost = *request.add_boosts();
  absl::string_view name(flag.data(), sign);
  const bool category = absl::ConsumePrefix(&name, "category:");
  if (!category) absl::ConsumePrefix(&name, "product:");
  *(category ? boost.mutable_category() : boost.mutable_product_id()) = std::string(name);
  boost.set_factor(factor);
  return absl::OkStatus();
}

bool HasPriceRange(const RecommendFlags& flags) {
  return !flags.min_price.empty() || !flags.max_price.empty();
}

absl::Status ExplainEmptyList(Client& client, const RecommendFlags& flags, bool json) {
  ASSIGN_OR_RETURN(const v1::GetStatsResponse stats, client.GetStats());
  std::string why(FindKind(flags.kind)->why_empty);
  if (HasPriceRange(flags))
    why += " Products outside the price range, or without a price, are not eligible.";
  (json ? PrintErr : PrintOut)(stats.products() == 0 && stats.catalog_products() == 0
                                   ? "The store is empty. Fill it with: rosenets import ORDERS.csv"
                                   : why);
  return absl::OkStatus();
}

}  // namespace

Method ListFlags::method() const {
  const int length = k == 0 ? kDefaultK : k;
  return {length, tau.value_or(Method::DefaultTau(length)), algorithm, mode, trials};
}

absl::Status Recommend(const Session& session, const RecommendFlags& flags) {
  v1::RecommendRequest request = ToRequest(flags.list);
  request.set_customer_id(flags.customer);
  request.mutable_exclude()->Assign(flags.exclude.begin(), flags.exclude.end());
  request.mutable_categories()->Assign(flags.categories.begin(), flags.categories.end());
  request.mutable_all_categories()->Assign(flags.all_categories.begin(),
                                           flags.all_categories.end());
  request.mutable_exclude_categories()->Assign(flags.exclude_categories.begin(),
                                               flags.exclude_categories.end());
  request.mutable_only()->Assign(flags.only.begin(), flags.only.end());
  for (const std::string& boost : flags.boosts) RETURN_IF_ERROR(AddBoost(boost, request));
  request.set_kind(ToMessage(flags.kind));
  request.mutable_pinned()->Assign(flags.pinned.begin(), flags.pinned.end());
  request.set_min_price(flags.min_price);
  request.set_max_price(flags.max_price);
  request.set_max_per_category(flags.max_per_category);
  request.set_allow_repeats(flags.allow_repeats);
  request.set_min_position(flags.min_position);
  request.set_experiment(flags.experiment);
  request.set_visitor_id(flags.visitor);
  ASSIGN_OR_RETURN(const std::unique_ptr<Client> client, Connect(session));
  if (flags.all && session.json)
    return absl::InvalidArgumentError("--all writes CSV. Leave out --json.");
  if (flags.all) return WriteAllLists(*client, request);
  ASSIGN_OR_RETURN(const v1::RecommendResponse list, client->Recommend(request));

  if (session.json) Print(ToJson(list));
  if (list.control() && !session.json) PrintOut("This is the control group's list: best-sellers.");
  RecommendFlags asked = flags;
  if (list.control()) asked.kind = ListKind::kBestSellers;
  if (list.items().empty()) return ExplainEmptyList(*client, asked, session.json);
  if (session.json) return absl::OkStatus();
  std::vector<std::string> products;
  for (const v1::Item& item : list.items()) products.push_back(item.product_id());
  ASSIGN_OR_RETURN(const Titles titles, Titles::Of(*client, products));
  const bool fills_up =
      flags.list.mode == Mode::kPersonal && asked.kind == ListKind::kForYou && flags.pinned.empty();
  PrintList(list, titles, fills_up);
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
