#include "server/node/pages.h"

#include <algorithm>
#include <optional>
#include <set>

#include "core/base/status_macros.h"
#include "core/shop/limits.h"
#include "core/shop/order_source.h"
#include "proto/translate/records.h"
#include "proto/translate/sales_report.h"
#include "rosenets/v1/admin.pb.h"
#include "server/node/messages.h"
#include "server/node/reads.h"
#include "server/node/requests.h"
#include "server/node/shop_record_pages.h"
#include "storage/admin/export.h"
#include "storage/admin/sales_scan.h"
#include "storage/disk/events.h"
#include "storage/store/orders.h"
#include "storage/store/planner.h"

namespace rosenets {
namespace {

constexpr size_t kPageBytes = 512 << 10;

class CustomerPages final : public Pages {
 public:
  CustomerPages(const Store* store, std::string id) : store_(store), id_(std::move(id)) {}

  absl::StatusOr<const google::protobuf::Message*> Next() override {
    if (!std::exchange(loaded_, true)) RETURN_IF_ERROR(Load());
    page_.Clear();
    size_t bytes = 0;
    for (; bytes < kPageBytes && !orders_.empty(); orders_.pop_back())
      bytes += (*page_.add_orders() = ToPurchase(std::move(orders_.back()))).ByteSizeLong();
    for (; bytes < kPageBytes && !history_.empty(); history_.pop_back()) {
      page_.add_history(history_.back());
      bytes += history_.back().size();
    }
    for (; bytes < kPageBytes && next_event_ < events_.size(); ++next_event_)
      bytes += (*page_.add_events() = ToMessage(events_[next_event_])).ByteSizeLong();
    return bytes > 0 ? &page_ : nullptr;
  }

 private:
  absl::Status Load() {
    std::vector<CustomerKey> keys;
    for (const Store::View view(*store_); const CustomerKey& key : view.KeysOf(id_))
      std::ranges::copy(view.merges().Of(key), std::back_inserter(keys));
    ASSIGN_OR_RETURN(orders_, ReadOrders(store_->database(), keys));
    RETURN_IF_ERROR(LoadEvents({keys.begin(), keys.end()}));
    for (Order& order : orders_) {
      if (!IsFromPlatform(order)) order.source.reset();
      order.as_of.reset();
    }
    ProductIds ids;
    for (const OwnedProduct& owned :
         ReplayCustomer(Model::kShop, keys[0], PointersTo(orders_), ids).state.history) {
      history_.push_back(ids[owned.product]);
    }
    std::ranges::reverse(orders_);
    std::ranges::reverse(history_);
    return absl::OkStatus();
  }

  absl::Status LoadEvents(std::set<CustomerKey> visitors) {
    for (const Order& order : orders_) {
      if (!order.visitor_id.empty()) visitors.insert(KeyOfCustomer(order.visitor_id));
    }
    std::vector<std::pair<CustomerKey, EventStamp>> held;
    for (const Store::View view(*store_); const CustomerKey& visitor : visitors) {
      for (const HeldEvent& event : view.visitors().Of(visitor))
        held.emplace_back(visitor, event.stamp);
    }
    for (const auto& [visitor, stamp] : held) {
      ASSIGN_OR_RETURN(std::optional<Event> event, ReadEvent(store_->database(), visitor, stamp));
      if (event) events_.push_back(*std::move(event));
    }
    std::ranges::stable_sort(events_, {}, &Event::time);
    return absl::OkStatus();
  }

  const Store* store_;
  std::string id_;
  bool loaded_ = false;
  std::vector<Order> orders_;  // What is still to be sent, last first.
  std::vector<std::string> history_;
  std::vector<Event> events_;
  size_t next_event_ = 0;
  v1::GetCustomerResponse page_;
};

// Also those that the node has not stored yet.
absl::StatusOr<ExperimentDays> ExperimentsOf(const Node& node) {
  ASSIGN_OR_RETURN(ExperimentDays days, ReadExperimentDays(node.store->database()));
  days.Add(node.metrics.experiments.days());
  return days;
}

absl::Status FillSettings(const Node& node, v1::ExportOrdersResponse& page) {
  const State state = node.store->latest().state;
  v1::StoreSettings settings;
  settings.set_retention_days(state.log.retention_days.value_or(node.retention_days));
  if (state.cutoff) rosenets::Fill(*state.cutoff, *settings.mutable_retention_cutoff());
  for (const std::string& id :
       node.backups ? LineageOf(node.store->path(), state) : state.ancestors) {
    if (settings.store_ids().size() < int{kMaxStoreIds}) settings.add_store_ids(id);
  }
  ASSIGN_OR_RETURN(const ExperimentDays experiments, ExperimentsOf(node));
  for (const auto& [name, days] : experiments.periods) {
    v1::ExperimentPeriod& period = *settings.add_experiments();
    period.set_name(name);
    period.set_first_day(days.first);
    period.set_last_day(days.last);
  }
  if (settings.ByteSizeLong() > 0) *page.mutable_settings() = std::move(settings);
  return absl::OkStatus();
}

class ExportPages final : public Pages {
 public:
  ExportPages(const Node* node, bool all) : node_(node), all_(all) {}

  absl::StatusOr<const google::protobuf::Message*> Next() override {
    page_.Clear();
    if (!export_) {
      export_.emplace(&node_->store->database(), all_);
      if (all_) RETURN_IF_ERROR(FillSettings(*node_, page_));
    }
    ASSIGN_OR_RETURN(Export::Part part, export_->Next());
    for (const ErasureMark& mark : part.erasures) page_.add_erasures(mark.ToBytes());
    for (Order& order : part.orders) *page_.add_orders() = ToPurchase(std::move(order));
    for (const auto& [id, listing] : part.listings)
      *page_.add_products() = ToMessage(ProductUpdate::To(id, listing));
    for (const Merge& merge : part.merges) page_.add_merges(merge.ToBytes());
    page_.set_tuning(part.tuning);
    for (const Event& event : part.events) *page_.add_events() = ToMessage(event);
    for (const ShopProduct& product : part.shop_products)
      *page_.add_shop_products() = ToMessage(product);
    return part.empty() && !page_.has_settings() ? nullptr : &page_;
  }

 private:
  const Node* node_;
  bool all_;
  std::optional<Export> export_;
  v1::ExportOrdersResponse page_;
};

class ProductPages final : public Pages {
 public:
  ProductPages(Store* store, v1::ListProductsRequest request)
      : store_(store), request_(std::move(request)) {}

  absl::StatusOr<const google::protobuf::Message*> Next() override {
    if (next_ == 0) store_->AwaitGraph();
    const Store::View view(*store_);
    const bool all = request_.product_ids().empty();
    if (next_ == 0) named_ = NamedAndVariants(view);
    page_.Clear();
    for (size_t bytes = 0; bytes < kPageBytes && next_ < (all ? view.ids().size() : named_.size());
         ++next_) {
      const Product product = all ? next_ : named_[next_];
      const bool listed =
          view.catalog().Lists(product) && !view.catalog().Find(product).placeholder;
      if (listed ? request_.only_undescribed() : view.graph().buyers(product) == 0) continue;
      v1::CatalogEntry& entry = *page_.add_products();
      entry.set_product_id(view.ids()[product]);
      Fill(view, product, entry);
      bytes += entry.ByteSizeLong();
    }
    return page_.products().empty() ? nullptr : &page_;
  }

 private:
  std::vector<Product> NamedAndVariants(const Store::View& view) const {
    std::set<Product> products;
    for (const std::string& id : request_.product_ids()) {
      const Product product = view.ids().Find(id);
      if (product == kUnknownProduct) continue;
      const std::span<const Product> variants = view.catalog().families()->Variants(product);
      products.insert(product);
      products.insert(variants.begin(), variants.end());
    }
    return {products.begin(), products.end()};
  }

  Store* store_;
  v1::ListProductsRequest request_;
  std::vector<Product> named_;
  Product next_ = 0;
  v1::ListProductsResponse page_;
};

class CategoryPages final : public Pages {
 public:
  explicit CategoryPages(const Store* store) : store_(store) {}

  absl::StatusOr<const google::protobuf::Message*> Next() override {
    const Store::View view(*store_);
    if (next_ == 0) names_ = view.catalog().CategoryNames();
    page_.Clear();
    for (size_t bytes = 0; bytes < kPageBytes && next_ < names_.size(); ++next_) {
      std::vector<Product> members;
      view.catalog().ForEachIn(names_[next_], [&](Product member) { members.push_back(member); });
      v1::Category& category = *page_.add_categories();
      category.set_category(names_[next_]);
      category.set_products(view.catalog().families()->OfEach(members).size());
      bytes += category.ByteSizeLong();
    }
    return page_.categories().empty() ? nullptr : &page_;
  }

 private:
  const Store* store_;
  std::vector<std::string> names_;
  size_t next_ = 0;
  v1::ListCategoriesResponse page_;
};

class TuningPages final : public Pages {
 public:
  explicit TuningPages(Node* node) : node_(node) {}

  absl::StatusOr<const google::protobuf::Message*> Next() override {
    constexpr std::chrono::milliseconds kEvery{100};
    if (page_.has_tuning()) return nullptr;
    if (node_->store->model() != Model::kShop) {
      page_.mutable_tuning()->set_reason("Only a store of the model shop is tuned.");
      return &page_;
    }
    if (job_ == nullptr) job_ = node_->tuner->Ask();
    const std::optional<absl::Status> outcome = node_->tuner->Await(*job_, kEvery);
    page_.set_progress(outcome ? 1 : job_->progress.load());
    if (!outcome) return &page_;
    RETURN_IF_ERROR(*outcome);
    v1::GetStatsResponse stats;
    Fill(node_->store->latest(), Store::View(*node_->store).graph().sales(), stats);
    *page_.mutable_tuning() = stats.tuning();
    return &page_;
  }

 private:
  Node* node_;
  std::shared_ptr<const Tuner::Job> job_;
  v1::TuneResponse page_;
};

// Each page is one short step of the scan. So other paged calls take turns with it, and it ends
// soon after its caller has gone.
class SalesReportPages final : public Pages {
 public:
  SalesReportPages(const Node* node, SalesQuery query) : node_(node), query_(std::move(query)) {}

  absl::StatusOr<const google::protobuf::Message*> Next() override {
    if (page_.has_report()) return nullptr;
    if (!scan_) {
      ASSIGN_OR_RETURN(const ExperimentDays experiments, ExperimentsOf(*node_));
      RETURN_IF_ERROR(query_.DefaultToExperiment(experiments));
      scan_.emplace(&node_->store->database(), query_);
    }
    ASSIGN_OR_RETURN(const bool complete, scan_->Step());
    page_.set_progress(scan_->progress());
    if (complete) *page_.mutable_report() = ToMessage(query_, scan_->report());
    return &page_;
  }

 private:
  const Node* node_;
  SalesQuery query_;
  std::optional<SalesScan> scan_;
  v1::GetSalesReportResponse page_;
};

using Opened = absl::StatusOr<std::unique_ptr<Pages>>;

Opened OpenListProducts(Node& node, std::string_view bytes) {
  v1::ListProductsRequest request;
  RETURN_IF_ERROR(ParseRequest(bytes, request).status());
  return std::make_unique<ProductPages>(node.store.get(), request);
}

Opened OpenListShopRecords(Node& node, std::string_view bytes) {
  v1::ListShopRecordsRequest request;
  RETURN_IF_ERROR(ParseRequest(bytes, request).status());
  return std::make_unique<ShopRecordPages>(&node.store->database(), std::move(request));
}

Opened OpenListCategories(Node& node, std::string_view /*bytes*/) {
  return std::make_unique<CategoryPages>(node.store.get());
}

Opened OpenTune(Node& node, std::string_view /*bytes*/) {
  return std::make_unique<TuningPages>(&node);
}

Opened OpenExportOrders(Node& node, std::string_view bytes) {
  v1::ExportOrdersRequest request;
  RETURN_IF_ERROR(ParseRequest(bytes, request).status());
  return std::make_unique<ExportPages>(&node, request.all());
}

Opened OpenGetSalesReport(Node& node, std::string_view bytes) {
  v1::GetSalesReportRequest request;
  RETURN_IF_ERROR(ParseRequest(bytes, request).status());
  ASSIGN_OR_RETURN(SalesQuery query, ToQuery(request));
  return std::make_unique<SalesReportPages>(&node, std::move(query));
}

Opened OpenGetCustomer(Node& node, std::string_view bytes) {
  v1::GetCustomerRequest request;
  RETURN_IF_ERROR(ParseRequest(bytes, request).status());
  RETURN_IF_ERROR(CheckId("customer_id", request.customer_id()));
  return std::make_unique<CustomerPages>(node.store.get(), request.customer_id());
}

// In the order of kRpcs.
#define ROSENETS_OPENER(Name, role, SHAPE) ROSENETS_OPENER_##SHAPE(Name),
#define ROSENETS_OPENER_UNARY(Name) nullptr
#define ROSENETS_OPENER_PAGED(Name) Open##Name
#define ROSENETS_OPENER_PURCHASE_STREAM(Name) nullptr
constexpr auto kOpeners =
    std::to_array<Opened (*)(Node&, std::string_view)>({ROSENETS_RPCS(ROSENETS_OPENER)});

}  // namespace

absl::StatusOr<std::unique_ptr<Pages>> Pages::For(const Call& call, std::string_view request) {
  return kOpeners[call.rpc().index()](call.node(), request);
}

}  // namespace rosenets
