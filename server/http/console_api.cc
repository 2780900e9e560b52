#include "server/http/console_api.h"

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"
#include "nlohmann/json.hpp"

#include "core/answer/recommend.h"
#include "core/base/status_macros.h"
#include "proto/translate/lists.h"
#include "server/node/reads.h"

namespace rosenets {
namespace {

using Json = nlohmann::json;

constexpr size_t kSuggestions = 12;

Json Describe(const Store::View& view, Product product) {
  v1::CatalogEntry entry;
  FillForDisplay(view, product, entry);
  return {{"id", entry.product_id()}, {"title", entry.title()}, {"parent", entry.parent_id()},
          {"hidden", entry.hidden()}, {"price", entry.price()}, {"image_url", entry.image_url()},
          {"buyers", entry.buyers()}};
}

Json Describe(const Stats& stats, const Sales& sales) {
  if (stats.tuning == nullptr) return nullptr;
  return {{"adopted", stats.tuning->adopted()},
          {"reason", stats.tuning->WhyFormulaAnswers(sales)},
          {"formula_pages", stats.tuning->PagesLeftToFormula()},
          {"time", absl::ToUnixMillis(stats.state.tuned_at)},
          {"hits", stats.tuning->total().scorer},
          {"formula_hits", stats.tuning->total().formula}};
}

Json ListOf(const Store::View& view, const Query& query) {
  const Answer answer = Recommend(view.shop(), query);
  std::vector<Product> products;
  Json list = {{"items", Json::array()},
               {"worst", Json::array()},
               {"exact", answer.worst_case_exact},
               {"tuned", answer.tuned()}};
  for (const Item& item : answer.items) {
    products.push_back(item.product);
    Json& entry = list["items"].emplace_back(Describe(view, item.product));
    entry["because"] = item.because.empty() ? Json() : Describe(view, item.because[0]);
  }
  for (const Product product : answer.worst_case_removed)
    list["worst"].push_back(view.ids()[product]);
  WithPoolOf(view.shop(), query, products, [&](const Pool& pool) {
    for (int i = 0; i < pool.size(); ++i) {
      list["items"][i]["alone"] = pool[i].alone;
      list["items"][i]["edges"] = std::vector(pool.EdgesFrom(i), pool.EdgesFrom(i) + pool.size());
    }
  });
  return list;
}

}  // namespace

std::string ConsoleStatus(const Node& node) {
  const Store::View view(*node.store);
  const auto& answered = node.metrics.calls[Rpc("Recommend").index()][0].buckets;
  return Json{{"orders", node.store->totals().orders},
              {"customers", node.store->totals().named},
              {"products", view.graph().best_sellers().size()},
              {"edges", view.graph().edges()},
              {"purchases", node.metrics.accepted.load()},
              {"latency_bounds", Metrics::kLatencyBounds},
              {"latency_counts", std::vector<uint64_t>(answered.begin(), answered.end())},
              {"tuning", Describe(node.store->latest(), view.graph().sales())},
              {"tuning_fault", node.tuner->blocked_reason()},
              {"write_fault", std::string(node.write_status().message())}}
      .dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string SearchProducts(const Store& store, const std::string& text) {
  const Store::View view(store);
  const std::string wanted = absl::AsciiStrToLower(text);
  Json found = Json::array();
  const auto consider = [&](Product product) {
    const auto holds = [&](const std::string& name) {
      return !std::ranges::search(name, wanted, {}, absl::ascii_tolower).empty();
    };
    if (found.size() < kSuggestions && (wanted.empty() || holds(view.ids()[product]) ||
                                        holds(view.catalog().Find(product).title))) {
      found.push_back(Describe(view, product));
    }
  };
  std::ranges::for_each(view.graph().best_sellers(), consider);
  for (const Product product : view.catalog().products()) {
    if (view.graph().buyers(product) == 0) consider(product);
  }
  return found.dump();
}

absl::StatusOr<std::string> SampleCustomers(const Store& store) {
  std::set<std::string> customers;
  int orders_left = 5'000;
  const absl::Status status = store.database().Scan(
      ColumnFamily::kRecords, kOrderPrefix, [&](std::string_view /*key*/, std::string_view value) {
        ASSIGN_OR_RETURN(const Order order, DecodeOrder(value));
        if (!order.customer_id.empty()) customers.insert(order.customer_id);
        return customers.size() < kSuggestions && --orders_left > 0 ? absl::OkStatus()
                                                                    : absl::CancelledError();
      });
  if (!absl::IsCancelled(status)) RETURN_IF_ERROR(status);
  return Json(customers).dump();
}

absl::StatusOr<std::string> CompareLists(const Store& store, const v1::RecommendRequest& question) {
  const Store::View view(store);
  ASSIGN_OR_RETURN(Query query, ToQuery(question, view.ids()));
  view.LoadCustomer(question.customer_id(), query);
  Json lists = {{"rosenets", ListOf(view, query)}};
  query.method.algorithm = Algorithm::kSequence;
  lists["greedy"] = ListOf(view, query);
  return lists.dump();
}

}  // namespace rosenets
