#include "server/translate.h"

#include "fmt/format.h"

#include "core/check_id.h"
#include "core/recommend.h"
#include "core/status_macros.h"

namespace rosenets {
namespace {

using Ids = google::protobuf::RepeatedPtrField<std::string>;

absl::Status CheckIds(const char* field, const Ids& ids, size_t limit) {
  RETURN_IF_ERROR(CheckLimit(field, ids.size(), limit, "ids"));
  for (const std::string& id : ids) RETURN_IF_ERROR(CheckIdLength(field, id));
  return absl::OkStatus();
}

absl::StatusOr<Algorithm> ToAlgorithm(v1::Algorithm algorithm) {
  switch (algorithm) {
    case v1::ALGORITHM_UNSPECIFIED:
    case v1::ALGORITHM_ROSENETS:
      return Algorithm::kRoseNets;
    case v1::ALGORITHM_REFINED:
      return Algorithm::kRefined;
    case v1::ALGORITHM_SEQUENCE:
      return Algorithm::kSequence;
    case v1::ALGORITHM_FREQUENCY:
      return Algorithm::kFrequency;
    default:
      return absl::InvalidArgumentError(fmt::format(
          "algorithm is {}, which this server does not know.", static_cast<int>(algorithm)));
  }
}

absl::StatusOr<Mode> ToMode(v1::Mode mode) {
  switch (mode) {
    case v1::MODE_UNSPECIFIED:
    case v1::MODE_PERSONAL:
      return Mode::kPersonal;
    case v1::MODE_ANCHORED:
      return Mode::kAnchored;
    case v1::MODE_PAPER:
      return Mode::kPaper;
    default:
      return absl::InvalidArgumentError(
          fmt::format("mode is {}, which this server does not know.", static_cast<int>(mode)));
  }
}

v1::RejectionCode ToCode(Rejection::Code code) {
  switch (code) {
    case Rejection::Code::kInvalid:
      return v1::REJECTION_CODE_INVALID;
    case Rejection::Code::kTooLarge:
      return v1::REJECTION_CODE_TOO_LARGE;
    case Rejection::Code::kFutureTime:
      return v1::REJECTION_CODE_FUTURE_TIME;
    case Rejection::Code::kConflict:
      return v1::REJECTION_CODE_CONFLICT;
    case Rejection::Code::kExpired:
      return v1::REJECTION_CODE_EXPIRED;
  }
  return v1::REJECTION_CODE_UNSPECIFIED;
}

// A malformed time becomes one that CheckOrder rejects.
absl::Time ToTime(const google::protobuf::Timestamp& time) {
  if (time.nanos() < 0 || time.nanos() > 999'999'999)
    return absl::UniversalEpoch() - absl::Seconds(1);
  return absl::FromUnixSeconds(time.seconds()) + absl::Nanoseconds(time.nanos());
}

void Fill(absl::Time time, google::protobuf::Timestamp& timestamp) {
  const timespec parts = absl::ToTimespec(time);
  timestamp.set_seconds(parts.tv_sec);
  timestamp.set_nanos(static_cast<int32_t>(parts.tv_nsec));
}

Order ToOrder(const v1::Purchase& purchase) {
  Order order{.order_id = purchase.order_id(),
              .customer_id = purchase.customer_id(),
              .revision = purchase.revision(),
              .cancelled = purchase.cancelled(),
              .supersede = purchase.supersede()};
  if (purchase.has_purchase_time()) order.time = ToTime(purchase.purchase_time());
  order.lines.reserve(purchase.lines_size());
  for (const v1::OrderLine& line : purchase.lines()) {
    order.lines.push_back({line.product_id(), line.has_quantity() ? line.quantity() : 1});
  }
  return order;
}

template <typename Response>
void FillOutcomes(const Receipt& receipt, Response& response) {
  response.set_accepted(receipt.accepted);
  response.set_duplicates(receipt.duplicates);
  response.set_position(receipt.position);
  for (const auto& [index, rejection] : receipt.rejections) {
    v1::Rejection& out = *response.add_rejections();
    out.set_index(index);
    out.set_code(ToCode(rejection.code));
    out.set_reason(rejection.reason);
  }
}

}  // namespace

absl::StatusOr<Query> ToQuery(const v1::RecommendRequest& request, const ProductIds& ids) {
  RETURN_IF_ERROR(CheckIdLength("customer_id", request.customer_id()));
  RETURN_IF_ERROR(CheckIds("history", request.history(), kMaxHistoryIds));
  RETURN_IF_ERROR(CheckIds("exclude", request.exclude(), kMaxExcludedIds));
  RETURN_IF_ERROR(CheckIds("categories", request.categories(), kMaxCategories));

  Query query;
  query.method.k = request.k() == 0 ? kDefaultK : request.k();
  query.method.tau = request.has_tau() ? request.tau() : Method::DefaultTau(query.method.k);
  ASSIGN_OR_RETURN(query.method.algorithm, ToAlgorithm(request.algorithm()));
  ASSIGN_OR_RETURN(query.method.mode, ToMode(request.mode()));
  query.allow_repeats = request.allow_repeats();
  RETURN_IF_ERROR(CheckQuery(query));

  query.history = NumberHistory(
      ids, std::vector<std::string_view>(request.history().begin(), request.history().end()));
  for (const std::string& id : request.exclude()) query.exclude.push_back(ids.Find(id));
  query.categories.assign(request.categories().begin(), request.categories().end());
  return query;
}

absl::StatusOr<Command> ToCommand(const Purchases& purchases, absl::Time now) {
  RETURN_IF_ERROR(CheckLimit("purchases", purchases.size(), kMaxBatchSize, "entries"));
  RecordOrders command{.now = now};
  command.orders.reserve(purchases.size());
  for (const v1::Purchase& purchase : purchases) command.orders.push_back(ToOrder(purchase));
  return command;
}

absl::StatusOr<Command> ToCommand(const v1::UpdateProductsRequest& request) {
  RETURN_IF_ERROR(CheckLimit("products", request.products_size(), kMaxBatchSize, "entries"));
  UpdateProducts command;
  for (const v1::ProductUpdate& product : request.products()) {
    ProductUpdate update{.product_id = product.product_id()};
    if (product.has_in_stock()) update.in_stock = product.in_stock();
    if (product.has_title()) update.title = product.title();
    if (product.clear_categories() || product.categories_size() > 0) {
      update.categories.emplace(product.categories().begin(), product.categories().end());
    }
    if (const absl::Status status = CheckProductUpdate(update); !status.ok()) {
      return absl::InvalidArgumentError(fmt::format("products[{}].{} Nothing was changed.",
                                                    command.updates.size(),
                                                    std::string(status.message())));
    }
    command.updates.push_back(std::move(update));
  }
  return command;
}

absl::StatusOr<Command> ToCommand(const v1::ForgetCustomerRequest& request) {
  RETURN_IF_ERROR(CheckId("customer_id", request.customer_id()));
  return ForgetCustomer{KeyOfCustomer(request.customer_id())};
}

absl::StatusOr<Command> ToCommand(const v1::ImportErasuresRequest& request) {
  RETURN_IF_ERROR(CheckLimit("erasures", request.erasures_size(), kMaxBatchSize, "entries"));
  EraseOrders command;
  for (const std::string& mark : request.erasures()) {
    if (mark.size() != sizeof(OrderHash))
      return absl::InvalidArgumentError("erasures must each have 16 bytes.");
    std::ranges::copy(mark, command.orders.emplace_back().begin());
  }
  return command;
}

void Fill(const Answer& answer, const ProductIds& ids, v1::RecommendResponse& response) {
  response.mutable_items()->Reserve(static_cast<int>(answer.items.size()));
  for (const Item& item : answer.items) {
    v1::Item& out = *response.add_items();
    out.set_product_id(ids[item.product]);
    out.set_score(item.score);
    for (const Product reason : item.because) out.add_because(ids[reason]);
  }
  response.set_utility(answer.utility);
  response.set_worst_case_utility(answer.worst_case_utility);
  for (const Product removed : answer.worst_case_removed)
    response.add_worst_case_removed(ids[removed]);
  response.set_worst_case_exact(answer.worst_case_exact);
}

void Fill(const Order& order, v1::Purchase& purchase) {
  purchase.set_order_id(order.order_id);
  purchase.set_customer_id(order.customer_id);
  if (order.time) Fill(*order.time, *purchase.mutable_purchase_time());
  for (const Line& line : order.lines) {
    v1::OrderLine& out = *purchase.add_lines();
    out.set_product_id(line.product_id);
    out.set_quantity(line.quantity);
  }
  purchase.set_revision(order.revision);
  purchase.set_cancelled(order.cancelled);
}

void Fill(const Stats& stats, v1::GetStatsResponse& response) {
  response.set_orders(stats.totals.orders);
  response.set_customers(stats.totals.named);
  response.set_products(stats.products);
  response.set_edges(stats.edges);
  response.set_digest(DigestText(stats.digest));
  response.set_model(std::string(NameOf(kModelNames, stats.model)));
  response.set_cancelled_orders(stats.totals.cancelled_orders);
  response.set_erased_orders(stats.erased_orders);
  response.set_catalog_products(stats.catalog_products);
  if (stats.state.cutoff) Fill(*stats.state.cutoff, *response.mutable_retention_cutoff());
  response.set_store_digest(DigestText(stats.store_digest));
  if (stats.state.log.group == 0) return;
  response.mutable_group()->set_id(DigestText(stats.state.log.group));
  response.mutable_group()->set_position(stats.state.log.position);
}

void Fill(const Follower::Standing& standing, v1::GroupStanding& group) {
  group.set_log_position(std::max(standing.log_position, group.position()));
  group.set_lag_seconds(std::chrono::duration<double>(standing.lag).count());
}

void Fill(const Backups::Info& info, v1::Backup& backup) {
  backup.set_name(info.name);
  Fill(info.time, *backup.mutable_create_time());
  backup.set_bytes(info.bytes);
  backup.set_orders(info.orders);
  backup.set_digest(DigestText(info.digest));
}

void Fill(const Receipt& receipt, v1::RecordPurchasesResponse& response) {
  FillOutcomes(receipt, response);
}

void Fill(const Receipt& receipt, v1::StreamPurchasesResponse& response) {
  FillOutcomes(receipt, response);
}

std::string DigestText(uint64_t digest) { return fmt::format("{:016x}", digest); }

}  // namespace rosenets
