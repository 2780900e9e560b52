#include "client/cli/commands/duplicate_import_check.h"

#include "absl/container/flat_hash_set.h"
#include "fmt/format.h"

#include "client/import/text/cells.h"
#include "core/base/status_macros.h"
#include "core/shop/email.h"
#include "core/shop/limits.h"
#include "proto/translate/records.h"

namespace rosenets::cli {
namespace {

// Fills a list of a request with orders, as far as its share of the request's size allows.
class OrderSample {
 public:
  explicit OrderSample(google::protobuf::RepeatedPtrField<v1::Purchase>* list) : list_(*list) {}

  // Returns false, now and from now on, if there is no room.
  bool Add(Order order) {
    if (bytes_ > kMostBytes) return false;
    for (Line& line : order.lines) line = {std::move(line.product_id)};
    v1::Purchase purchase = ToPurchase(std::move(order));
    bytes_ += std::max(purchase.ByteSizeLong(), kMostBytes / kMaxBatchSize + 1);
    if (bytes_ <= kMostBytes) *list_.Add() = std::move(purchase);
    return bytes_ <= kMostBytes;
  }

  // Removes the orders of the customer who came last.
  void DropLastOf(const std::string& customer) {
    while (!list_.empty() && NormalCustomerId(list_.rbegin()->customer_id()) == customer)
      list_.RemoveLast();
  }

 private:
  static constexpr size_t kMostBytes = kMaxRequestBytes / 3;

  google::protobuf::RepeatedPtrField<v1::Purchase>& list_;
  size_t bytes_ = 0;
};

absl::StatusOr<v1::CheckImportRequest> SampleOfFiles(OrderSpool& orders,
                                                     const v1::CheckImportResponse& store) {
  constexpr size_t kCustomers = 20;
  const absl::flat_hash_set<std::string> wanted(store.sample_order_ids().begin(),
                                                store.sample_order_ids().end());
  v1::CheckImportRequest request;
  request.mutable_guest_ids()->Assign(orders.guest_ids().begin(), orders.guest_ids().end());
  OrderSample sampled(request.mutable_sampled_orders());
  OrderSample of_customers(request.mutable_customer_orders());
  std::string customer;
  size_t customers = 0;
  RETURN_IF_ERROR(orders.ForEachOrder([&](const Order& order) {
    if (wanted.contains(order.order_id)) sampled.Add(order);
    if (order.customer_id.empty() || customers > kCustomers) return absl::OkStatus();
    if (std::string next = NormalCustomerId(order.customer_id); next != customer) {
      customer = std::move(next);
      ++customers;
    }
    // A part of a customer's orders would look like orders under other ids.
    if (customers <= kCustomers && !of_customers.Add(order)) of_customers.DropLastOf(customer);
    return absl::OkStatus();
  }));
  return request;
}

// The earlier import of joined files may have read the lines alone, and no flag repeats that.
std::string Remedy(const OrderSpool& orders, std::string_view flags) {
  const std::string remedy = "Import into a new store, with an empty --data-dir";
  return orders.joined() ? remedy
                         : fmt::format("{}; or keep the earlier reading, with {}", remedy, flags);
}

}  // namespace

absl::Status CheckForDuplicateImport(Client& client, OrderSpool& orders) {
  ASSIGN_OR_RETURN(const v1::CheckImportResponse store, client.CheckImport({}));
  ASSIGN_OR_RETURN(const v1::CheckImportRequest request, SampleOfFiles(orders, store));
  ASSIGN_OR_RETURN(const v1::CheckImportResponse found, client.CheckImport(request));
  const std::string example = Quote(found.example());
  switch (found.stored_as()) {
    case v1::STORED_AS_GUEST_ID:
      return absl::FailedPreconditionError(fmt::format(
          "The store has orders under the customer {}, which would count twice as guests'. Run "
          "`rosenets forget` on that id, and then import all of its orders again with --guest-id.",
          example));
    case v1::STORED_AS_OTHER_ORDERS:
      return absl::FailedPreconditionError(fmt::format(
          "The store has these purchases already, such as those of {}, from an import that read "
          "other columns and so gave the orders other ids. They would count twice. {}.",
          example,
          Remedy(orders,
                 "--order-column none, --time-column none or --quantity-column none for the column "
                 "that it lacked, or with --order-column and the column that it used")));
    case v1::STORED_AS_GUESTS:
      return absl::FailedPreconditionError(fmt::format(
          "The store has these orders already, such as {}, as guests' orders. They would count "
          "twice. {}.",
          example, Remedy(orders, "--customer-column none")));
    case v1::STORED_AS_OTHER_CUSTOMERS:
      return absl::FailedPreconditionError(fmt::format(
          "The store has these orders already, such as {}, under other customers. They would count "
          "twice. {}.",
          example, Remedy(orders, "--customer-column and the column that it used")));
    default:
      return absl::OkStatus();
  }
}

}  // namespace rosenets::cli
