#include "server/pages.h"

#include <algorithm>

#include "core/check_id.h"
#include "core/status_macros.h"
#include "server/translate.h"
#include "storage/orders.h"

namespace rosenets {

absl::Status CustomerPages::Load() {
  RETURN_IF_ERROR(CheckId("customer_id", customer_id_));
  const CustomerKey key = KeyOfCustomer(customer_id_);
  ASSIGN_OR_RETURN(orders_, ReadOrders(node_->store->database(), key));
  ProductIds ids;
  for (const Holding& holding :
       ReplayCustomer(Model::kShop, key, PointersTo(orders_), ids).trail.history) {
    history_.push_back(ids[holding.product]);
  }
  std::ranges::reverse(orders_);
  std::ranges::reverse(history_);
  return absl::OkStatus();
}

absl::StatusOr<bool> CustomerPages::operator()(v1::GetCustomerResponse& page) {
  constexpr size_t kPageBytes = 512 << 10;
  if (!std::exchange(loaded_, true)) RETURN_IF_ERROR(Load());
  size_t bytes = 0;
  for (; bytes < kPageBytes && !orders_.empty(); orders_.pop_back()) {
    v1::Purchase& purchase = *page.add_orders();
    Fill(orders_.back(), purchase);
    bytes += purchase.ByteSizeLong();
  }
  for (; bytes < kPageBytes && !history_.empty(); history_.pop_back()) {
    page.add_history(history_.back());
    bytes += history_.back().size();
  }
  return bytes > 0;
}

absl::StatusOr<bool> ExportPages::operator()(v1::ExportOrdersResponse& page) {
  if (!export_) export_.emplace(&node_->store->database());
  ASSIGN_OR_RETURN(const Export::Part part, export_->Next());
  for (const OrderHash& mark : part.erasures) page.add_erasures(mark.data(), mark.size());
  for (const Order& order : part.orders) Fill(order, *page.add_orders());
  return !part.empty();
}

}  // namespace rosenets
