#include "client/sync/store_writer.h"

#include "fmt/format.h"

#include "client/batches/product_batches.h"
#include "core/base/status_macros.h"
#include "core/shop/limits.h"
#include "proto/translate/records.h"

namespace rosenets::cli {

absl::StatusOr<StoreWriter::Outcome> StoreWriter::SendOrders(std::vector<Order> orders) {
  Outcome outcome;
  v1::RecordPurchasesRequest request;
  size_t bytes = 0;
  for (Order& order : orders) {
    const bool is_last = &order == &orders.back();
    bytes += (*request.add_purchases() = ToPurchase(std::move(order))).ByteSizeLong();
    if (bytes < kBatchBytes && request.purchases().size() < int{kMaxBatchSize} && !is_last)
      continue;
    ASSIGN_OR_RETURN(const v1::RecordPurchasesResponse response, client_.RecordPurchases(request));
    outcome.stored += response.accepted();
    for (const v1::Rejection& rejection : response.rejections()) {
      if (rejection.code() == v1::REJECTION_CODE_EXPIRED ||
          rejection.index() >= request.purchases_size())
        continue;
      outcome.rejections.push_back(fmt::format("The order with the id {} is rejected: {}",
                                               request.purchases(rejection.index()).source().id(),
                                               rejection.reason()));
    }
    request.Clear();
    bytes = 0;
  }
  return outcome;
}

absl::Status StoreWriter::SendProducts(const std::vector<ShopProduct>& products) {
  Written written;
  return cli::SendProducts(client_, products, written);
}

absl::Status StoreWriter::SendTitles(std::vector<ProductUpdate> titles) {
  std::erase_if(
      titles, [&](const ProductUpdate& title) { return !titled_.insert(title.product_id).second; });
  v1::UpdateProductsRequest as_orders;
  as_orders.set_from_orders(true);
  Written written;
  return cli::SendProducts(client_, titles, written, as_orders);
}

absl::StatusOr<uint64_t> StoreWriter::HideUndescribed() {
  v1::ListProductsRequest request;
  request.set_only_undescribed(true);
  std::vector<ProductUpdate> updates;
  const auto hide = [&](const v1::CatalogEntry& entry) {
    if (entry.unavailable().empty())
      updates.push_back({.product_id = entry.product_id(), .hidden = true, .placeholder = true});
  };
  RETURN_IF_ERROR(client_.ListProducts(hide, request));
  Written written;
  RETURN_IF_ERROR(cli::SendProducts(client_, updates, written));
  return updates.size();
}

}  // namespace rosenets::cli
