#include "storage/admin/sales_scan.h"

#include <algorithm>

#include "core/base/status_macros.h"
#include "storage/disk/format.h"
#include "storage/store/orders.h"

namespace rosenets {

absl::StatusOr<bool> SalesScan::Step(size_t bytes) {
  bytes_ = 0;
  const auto read = [&](std::string_view key, std::string_view value) {
    if (bytes_ >= bytes) return absl::CancelledError();
    next_key_.assign(key).push_back('\0');
    bytes_ += key.size() + value.size();
    return has_merges_ ? ReadOrder(key, value) : ReadMerge(key);
  };
  const absl::Status status =
      database_->Scan(ColumnFamily::kRecords, has_merges_ ? kOrderPrefix : kMergePrefix, read,
                      snapshot_, std::string(next_key_));
  epochs_.Reclaim();
  if (absl::IsCancelled(status)) return false;
  RETURN_IF_ERROR(status);
  next_key_.clear();
  if (!std::exchange(has_merges_, true)) return false;
  const bool complete = reporter_.FinishPass();
  if (complete) progress_ = 1;
  return complete;
}

absl::Status SalesScan::ReadMerge(std::string_view key) {
  ASSIGN_OR_RETURN(const Merge merge, DecodeMergeKey(key));
  merges_.Assign(merges_.After(merge));
  return absl::OkStatus();
}

absl::Status SalesScan::ReadOrder(std::string_view key, std::string_view value) {
  ASSIGN_OR_RETURN(const auto parts, DecodeOrderKey(key));
  ASSIGN_OR_RETURN(Order order, DecodeOrder(value));
  if (parts.first != customer_) RETURN_IF_ERROR(BeginCustomer(parts.first));
  ASSIGN_OR_RETURN(const bool counts, JoinVersions(order));
  if (!counts) return absl::OkStatus();
  reporter_.Add(order);
  return absl::OkStatus();
}

absl::Status SalesScan::BeginCustomer(const CustomerKey& key) {
  // Keys are hashes, so their first bytes tell how far the pass has come.
  const double of_pass =
      (static_cast<uint8_t>(key[0]) << 8 | static_cast<uint8_t>(key[1])) / 65'536.0;
  progress_ = std::max(progress_, reporter_.Progress(of_pass));
  customer_ = key;
  other_ids_.clear();
  const std::span<const CustomerKey> keys = merges_.Of(key);
  if (keys.size() == 1) return absl::OkStatus();
  for (const CustomerKey& other : keys) {
    if (other == key) continue;
    ASSIGN_OR_RETURN(std::optional<Order> order, FirstOrder(OrdersPrefix(other)));
    if (order) other_ids_.emplace_back(other, std::move(order->customer_id));
  }
  return absl::OkStatus();
}

absl::StatusOr<bool> SalesScan::JoinVersions(Order& order) {
  std::vector<Order> others;
  for (const auto& [key, id] : other_ids_) {
    const OrderHash hash = HashOfOrder({.order_id = order.order_id, .customer_id = id});
    ASSIGN_OR_RETURN(std::optional<Order> other, FirstOrder(OrderKey(key, hash)));
    if (!other) continue;
    if (VersionsThatCount({&order, &*other})[0] != &order) return false;
    others.push_back(*std::move(other));
  }
  for (const Order& other : others) FillDetails(other, order);
  return true;
}

absl::StatusOr<std::optional<Order>> SalesScan::FirstOrder(std::string_view prefix) {
  constexpr size_t kSeekBytes = 4 << 10;  // A seek reads at least one block.
  bytes_ += kSeekBytes;
  std::optional<Order> first;
  const auto read = [&](std::string_view /*key*/, std::string_view value) -> absl::Status {
    ASSIGN_OR_RETURN(first, DecodeOrder(value));
    return absl::CancelledError();
  };
  const absl::Status status = database_->Scan(ColumnFamily::kRecords, prefix, read, snapshot_);
  if (!status.ok() && !absl::IsCancelled(status)) return status;
  return first;
}

}  // namespace rosenets
