#include "server/http/console_api.h"

#include <algorithm>
#include <set>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "nlohmann/json.hpp"

#include "core/answer/recommend.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/graph/availability.h"
#include "core/kinds/kinds.h"
#include "proto/translate/lists.h"
#include "server/http/json_mapping.h"
#include "server/node/limits.h"
#include "server/node/reads.h"

namespace rosenets {
namespace {

using Json = nlohmann::json;

constexpr size_t kSuggestions = 12;

Json Describe(const Store::View& view, Product product) {
  v1::CatalogEntry entry;
  FillForDisplay(view, product, entry);
  return {{"id", entry.product_id()},    {"title", entry.title()},
          {"parent", entry.parent_id()}, {"unavailable", entry.unavailable()},
          {"price", entry.price()},      {"image_url", entry.image_url()},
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

// Best-sellers first, and then the catalog's products that have no buyer.
void ForEachProduct(const Store::View& view, absl::FunctionRef<void(Product)> visit) {
  std::ranges::for_each(view.graph().best_sellers(), visit);
  for (const Product product : view.catalog().products()) {
    if (view.graph().buyers(product) == 0 &&
        AvailabilityOf(view.graph(), view.catalog(), product) != Availability::kUnknown)
      visit(product);
  }
}

// A count of products, and the first few of them.
class Sample {
 public:
  void Add(const Store::View& view, Product product) {
    if (++count_ <= kSuggestions) first_.push_back(Describe(view, product));
  }
  Json json() const { return {{"count", count_}, {"first", first_}}; }

 private:
  size_t count_ = 0;
  std::vector<Json> first_;
};

absl::StatusOr<std::string> JsonOf(const google::protobuf::Message& message) {
  std::optional<std::string> json = MessageToJson(message, kMaxAnswerBytes);
  if (!json) return absl::InvalidArgumentError("The answer is too large. Ask for less at once.");
  return *std::move(json);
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
    if (item.because_viewed != kUnknownProduct)
      entry["because_viewed"] = Describe(view, item.because_viewed);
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
  std::array<uint64_t, Metrics::kLatencyBounds.size() + 1> latencies{};
  for (const Rpc rpc : {Rpc("Recommend"), Rpc("BatchRecommend")}) {
    for (size_t i = 0; i < latencies.size(); ++i)
      latencies[i] += node.metrics.calls[rpc.index()][0].buckets[i];
  }
  uint64_t lists = 0;
  for (const Metrics::Counter& count : node.metrics.lists) lists += count;
  Json kinds = Json::array();
  for (const KindOfList& kind : kKinds) {
    kinds.push_back({{"number", ToMessage(kind.kind)},
                     {"name", kind.name},
                     {"needs_product", kind.about == About::kHistory},
                     {"needs_customer", kind.about == About::kPurchases},
                     {"needs_visitor", kind.about == About::kVisitor}});
  }
  const Contacts contacts = node.contacts();
  const auto milliseconds = [](std::optional<absl::Time> time) {
    return absl::ToUnixMillis(time.value_or(absl::UnixEpoch()));
  };
  return Json{{"orders", node.store->totals().orders},
              {"customers", node.store->totals().named},
              {"products", view.graph().best_sellers().size()},

              {"events", node.store->latest().events},
              {"commit", node.store->latest().state.commit},
              {"kinds", kinds},
              {"lists", lists},
              {"purchases", node.metrics.purchases.accepted.load()},
              {"latency_bounds", Metrics::kLatencyBounds},
              {"latency_counts", latencies},
              {"tuning", Describe(node.store->latest(), view.graph().sales())},
              {"last_sync", milliseconds(contacts.last_sync())},
              {"sync_overdue", contacts.SyncIsOverdue(absl::Now())},
              {"last_webhook", milliseconds(contacts.last_webhook)},
              {"tuning_runs", node.tuner->running()},
              {"tuning_fault", node.tuner->blocked_reason()},
              {"write_fault", std::string(node.write_status().message())}}
      .dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string WhatNeedsAttention(Store& store) {
  store.AwaitGraph();
  const Store::View view(store);
  Day newest = 0;
  bool has_catalog = false;
  Sample uncatalogued;
  Sample fees;
  ForEachProduct(view, [&](Product product) {
    newest = std::max(newest, view.graph().sales().last_day(product));
    const bool described =
        (view.catalog().FactsOf(product) & (Catalog::kDescribed | Catalog::kHasVariants)) != 0;
    has_catalog |= described;
    const Availability availability = AvailabilityOf(view.graph(), view.catalog(), product);
    if (availability == Availability::kFee) fees.Add(view, product);
    if (availability == Availability::kNotInCatalog ||
        (availability == Availability::kAvailable && !described))
      uncatalogued.Add(view, product);
  });
  return Json{{"newest_day", newest},
              {"has_catalog", has_catalog},
              {"uncatalogued", uncatalogued.json()},
              {"fees", fees.json()}}
      .dump();
}

std::string Search(const Store& store, const std::string& text) {
  const Store::View view(store);
  const std::vector<std::string> words =
      absl::StrSplit(WithoutCaseAndAccents(text), ' ', absl::SkipEmpty());
  Json found = Json::array();
  const Product exact = view.ids().Find(text);
  ForEachProduct(view, [&](Product product) {
    if (product == exact) return void(found.insert(found.begin(), Describe(view, product)));
    if (found.size() >= kSuggestions) return;
    const std::string names = WithoutCaseAndAccents(
        absl::StrCat(view.ids()[product], " ", view.catalog().Find(product).title, " ",
                     view.catalog().FamilyTitle(product)));
    if (std::ranges::all_of(
            words, [&](const std::string& word) { return absl::StrContains(names, word); }))
      found.push_back(Describe(view, product));
  });
  Query query;
  view.LoadCustomer(text, query);
  view.LoadVisitor(text, query);
  return Json{{"products", found},
              {"is_customer", query.stored_orders > 0},
              {"is_visitor", !query.events.empty()}}
      .dump();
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

absl::StatusOr<std::string> CompareLists(Store& store, const v1::RecommendRequest& question) {
  store.AwaitIndexes();
  const Store::View view(store);
  ASSIGN_OR_RETURN(Query query, ToQuery(question, view.ids()));
  view.LoadCustomer(question.customer_id(), query);
  view.LoadVisitor(question.visitor_id(), query);
  Json lists = {{"rosenets", ListOf(view, query)}};
  query.method.algorithm = Algorithm::kSequence;
  lists["greedy"] = ListOf(view, query);
  return lists.dump();
}

absl::StatusOr<std::string> ListsOfPage(Store& store, const v1::BatchRecommendRequest& page) {
  if (!page.distinct()) return absl::InvalidArgumentError("A page's batch must be distinct.");
  store.AwaitIndexes();
  const auto uncounted = std::make_unique<Metrics>();
  v1::BatchRecommendResponse lists;
  RETURN_IF_ERROR(Read(store, page, lists, *uncounted, [] { return false; }));
  return JsonOf(lists);
}

absl::StatusOr<std::string> ExplainProduct(Store& store, const v1::ExplainRequest& question) {
  v1::ExplainResponse answer;
  RETURN_IF_ERROR(Read(store, question, answer));
  return JsonOf(answer);
}

}  // namespace rosenets
