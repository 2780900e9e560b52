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
    if (stage_ == Stage::kMerges) return ReadMerge(key);
    return stage_ == Stage::kMergedIds ? ReadMergedId(key, value) : ReadOrder(key, value);
  };
  const absl::Status status = database_->Scan(
      ColumnFamily::kRecords, stage_ == Stage::kMerges ? kMergePrefix : kOrderPrefix, read,
      snapshot_, std::string(next_key_));
  epochs_.Reclaim();
  if (absl::IsCancelled(status)) return false;
  RETURN_IF_ERROR(status);
  next_key_.clear();
  if (stage_ != Stage::kOrders) {
    stage_ = stage_ == Stage::kMerges && has_merges_ ? Stage::kMergedIds : Stage::kOrders;
    return false;
  }
  const bool complete = reporter_.FinishPass();
  if (complete) progress_ = 1;
  return complete;
}

absl::Status SalesScan::ReadMerge(std::string_view key) {
  ASSIGN_OR_RETURN(const Merge merge, DecodeMergeKey(key));
  merges_.Assign(merges_.After(merge));
  has_merges_ = true;
  return absl::OkStatus();
}

// One pass over the keys costs less than a seek for each merged id.
absl::Status SalesScan::ReadMergedId(std::string_view key, std::string_view value) {
  ASSIGN_OR_RETURN(const auto parts, DecodeOrderKey(key));
  if (merges_.Of(parts.first).size() == 1 || merged_ids_.contains(parts.first))
    return absl::OkStatus();
  ASSIGN_OR_RETURN(Order order, DecodeOrder(value));
  merged_ids_[parts.first] = std::move(order.customer_id);
  return absl::OkStatus();
}

absl::Status SalesScan::ReadOrder(std::string_view key, std::string_view value) {
  ASSIGN_OR_RETURN(const auto parts, DecodeOrderKey(key));
  ASSIGN_OR_RETURN(Order order, DecodeOrder(value));
  if (parts.first != customer_) BeginCustomer(parts.first);
  ASSIGN_OR_RETURN(const bool counts, JoinVersions(order));
  if (!counts) return absl::OkStatus();
  reporter_.Add(order);
  return absl::OkStatus();
}

void SalesScan::BeginCustomer(const CustomerKey& key) {
  // Keys are hashes, so their first bytes tell how far the pass has come.
  const double of_pass =
      (static_cast<uint8_t>(key[0]) << 8 | static_cast<uint8_t>(key[1])) / 65'536.0;
  progress_ = std::max(progress_, reporter_.Progress(of_pass));
  customer_ = key;
  other_ids_.clear();
  for (const CustomerKey& other : merges_.Of(key)) {
    if (other == key) continue;
    if (const auto id = merged_ids_.find(other); id != merged_ids_.end())
      other_ids_.emplace_back(*id);
  }
}

absl::StatusOr<bool> SalesScan::JoinVersions(Order& order) {
  std::vector<Order> others;
  for (const auto& [key, id] : other_ids_) {
    const OrderHash hash = HashOfOrder({.order_id = order.order_id, .customer_id = id});
    ASSIGN_OR_RETURN(const auto value,
                     database_->Get(ColumnFamily::kRecords, OrderKey(key, hash), snapshot_));
    constexpr size_t kLookupBytes = 256;  // It takes as long as scanning these.
    bytes_ += kLookupBytes;
    if (!value) continue;
    ASSIGN_OR_RETURN(Order other, DecodeOrder(*value));
    if (VersionsThatCount({&order, &other})[0] != &order) return false;
    others.push_back(std::move(other));
  }
  for (const Order& other : others) FillDetails(other, order);
  return true;
}

}  // namespace rosenets
