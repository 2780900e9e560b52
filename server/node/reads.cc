#include "server/node/reads.h"

#include "fmt/format.h"

#include "core/answer/recommend.h"
#include "core/base/status_macros.h"
#include "core/graph/availability.h"
#include "core/kinds/kinds.h"
#include "core/shop/limits.h"
#include "proto/translate/explanations.h"
#include "proto/translate/lists.h"
#include "server/node/limits.h"

namespace rosenets {

void FillForDisplay(const Store::View& view, Product product, v1::CatalogEntry& entry) {
  entry.set_product_id(view.ids()[product]);
  Fill(view, product, entry);
  const Listing& parent = view.catalog().Find(view.catalog().families()->Of(product));
  if (entry.title().empty()) entry.set_title(parent.title);
  if (entry.price().empty() && parent.price) entry.set_price(FormatMoney(parent.price->current()));
  if (entry.image_url().empty()) entry.set_image_url(parent.image_url);
  if (entry.url().empty()) entry.set_url(parent.url);
}

absl::Status Read(const Store& store, const v1::RecommendRequest& request,
                  v1::RecommendResponse& response, Metrics& metrics, std::vector<Product>* shown) {
  const Store::View view(store);
  ASSIGN_OR_RETURN(Query query, ToQuery(request, view.ids()));
  view.LoadCustomer(request.customer_id(), query);
  view.LoadVisitor(request.visitor_id(), query);
  if (shown != nullptr) query.shown = *shown;
  const Answer answer = Recommend(view.shop(), query);
  ++metrics.lists[static_cast<size_t>(answer.answered_by)];
  if (!request.experiment().empty()) {
    ++metrics.experiment_lists[query.control ? 1 : 0];
    metrics.experiments.Note(request.experiment());
  }
  Fill(answer, view.ids(), response);
  response.set_control(query.control);
  for (int i = 0; i < response.items_size(); ++i) {
    const Product product = answer.items[i].product;
    if (shown != nullptr) shown->push_back(product);
    if (view.catalog().HasParent(product))
      response.mutable_items(i)->set_parent_id(view.catalog().Find(product).parent_id);
    if (request.include_products())
      FillForDisplay(view, product, *response.mutable_items(i)->mutable_product());
  }
  return absl::OkStatus();
}

absl::Status Read(const Store& store, const v1::BatchRecommendRequest& request,
                  v1::BatchRecommendResponse& response, Metrics& metrics,
                  absl::FunctionRef<bool()> abandoned) {
  if (request.distinct() && std::cmp_greater(request.requests_size(), kMaxDistinctLists)) {
    return absl::InvalidArgumentError(
        fmt::format("requests has {} entries; the limit with distinct is {}, for one page. Send "
                    "each page as a batch of its own.",
                    request.requests_size(), kMaxDistinctLists));
  }
  std::vector<Product> shown;
  size_t bytes = 0;
  for (int i = 0; i < request.requests_size(); ++i) {
    if (abandoned()) return absl::CancelledError();
    v1::RecommendResponse& list = *response.add_responses();
    if (const absl::Status status =
            Read(store, request.requests(i), list, metrics, request.distinct() ? &shown : nullptr);
        !status.ok())
      return {status.code(), fmt::format("requests[{}].{}", i, std::string(status.message()))};
    if ((bytes += list.ByteSizeLong()) > kMaxAnswerBytes) {
      return absl::ResourceExhaustedError(fmt::format(
          "The answer is past the limit of {} bytes at requests[{}]. Ask for fewer lists at once.",
          kMaxAnswerBytes, i));
    }
  }
  return absl::OkStatus();
}

absl::Status Read(const Store& store, const v1::GetProductsRequest& request,
                  v1::GetProductsResponse& response) {
  const Store::View view(store);
  for (const std::string& id : request.product_ids()) {
    RETURN_IF_ERROR(CheckIdLength("product_ids", id));
    v1::CatalogEntry& entry = *response.add_products();
    entry.set_product_id(id);
    Fill(view, view.ids().Find(id), entry);
  }
  return absl::OkStatus();
}

absl::Status Read(const Store& store, const v1::ExplainRequest& request,
                  v1::ExplainResponse& response) {
  RETURN_IF_ERROR(CheckId("product_id", request.product_id()));
  const Store::View view(store);
  ASSIGN_OR_RETURN(Query query, ToQuery(request.request(), view.ids()));
  view.LoadCustomer(request.request().customer_id(), query);
  view.LoadVisitor(request.request().visitor_id(), query);
  for (const std::string& id : request.shown()) query.shown.push_back(view.ids().Find(id));
  std::erase(query.shown, kUnknownProduct);
  const Product product = view.ids().Find(request.product_id());
  Fill(Explain(view.shop(), query, product), request.product_id(), view.shop(), response);
  if (product != kUnknownProduct) FillForDisplay(view, product, *response.mutable_product());
  return absl::OkStatus();
}

void Fill(const Store::View& view, Product product, v1::CatalogEntry& entry) {
  const Listing& listing = view.catalog().Find(product);
  entry.set_in_stock(listing.in_stock);
  entry.mutable_categories()->Assign(listing.categories.begin(), listing.categories.end());
  // Only the next erasure or retention removes the title of a cancelled order.
  if (!listing.from_orders || view.graph().buyers(product) > 0) entry.set_title(listing.title);
  entry.set_buyers(view.graph().buyers(product));
  entry.set_parent_id(listing.parent_id);
  entry.set_hidden(view.catalog().Hidden(product));
  if (listing.price) entry.set_price(FormatMoney(listing.price->current()));
  entry.set_image_url(listing.image_url);
  entry.set_url(listing.url);
  entry.set_unavailable(std::string(
      NameOf(kAvailabilityNames, AvailabilityOf(view.graph(), view.catalog(), product))));
}

absl::Status Read(Store& store, const v1::ListEdgesRequest& request,
                  v1::ListEdgesResponse& response) {
  RETURN_IF_ERROR(Check(request));
  const int limit = request.limit() == 0 ? kDefaultListedEdges : request.limit();
  store.AwaitGraph();
  const Store::View view(store);
  for (const Edge& edge : view.graph().HeaviestEdges(view.ids().Find(request.product_id()))) {
    if (response.edges_size() == limit) break;
    v1::Edge& out = *response.add_edges();
    out.set_product_id(view.ids()[edge.target]);
    out.set_weight(edge.weight);
  }
  return absl::OkStatus();
}

absl::Status Check(const Store& store, const v1::RecommendRequest& request) {
  const Store::View view(store);
  return ToQuery(request, view.ids()).status();
}

absl::Status Check(const v1::ListEdgesRequest& request) {
  RETURN_IF_ERROR(CheckId("product_id", request.product_id()));
  if (request.limit() < 0 || request.limit() > kMaxListedEdges) {
    return absl::InvalidArgumentError(
        fmt::format("limit is {}; it must be from 0 to {}.", request.limit(), kMaxListedEdges));
  }
  return absl::OkStatus();
}

bool IsCostly(const Store& store, const v1::GetProductsRequest& request) {
  constexpr size_t kMostCheapCategories = 5'000;
  const Store::View view(store);
  size_t categories = 0;
  for (const std::string& id : request.product_ids())
    categories += view.catalog().Find(view.ids().Find(id)).categories.size();
  return categories > kMostCheapCategories;
}

bool IsCostly(const Store& store, const v1::RecommendRequest& request) {
  // A similar list may have to scan a category that holds the whole catalog, and a narrow price
  // range all products.
  constexpr size_t kLargeCatalog = 20'000;
  const bool priced = !request.min_price().empty() || !request.max_price().empty();
  const auto searches = [](int number) {
    const KindOfList* kind = FindKind(static_cast<ListKind>(number));
    return kind != nullptr && kind->searches_catalog;
  };
  const bool similar = searches(request.kind()) ||
                       std::ranges::any_of(request.fallback(), searches) ||
                       request.new_products() > 0;
  if ((similar || priced) && Store::View(store).ids().size() > kLargeCatalog) return true;
  const int tau = request.has_tau() ? request.tau() : Method::DefaultTau(request.k());
  const bool long_search = request.k() > 30 || (request.k() > 12 && tau > 4);
  const bool whole_graph = request.mode() == v1::MODE_ANCHORED || request.mode() == v1::MODE_PAPER;
  return long_search || whole_graph || request.algorithm() == v1::ALGORITHM_REFINED ||
         request.history_size() + request.exclude_size() + request.only_size() > 500 ||
         request.categories_size() + request.all_categories_size() +
                 request.exclude_categories_size() >
             5 ||
         // These may have to rate the whole catalog.
         request.boosts_size() > 0 || request.max_per_category() > 0;
}

}  // namespace rosenets
