#include "storage/admin/export.h"

#include <algorithm>

#include "core/base/status_macros.h"
#include "core/shop/order_source.h"
#include "storage/disk/events.h"
#include "storage/store/orders.h"

namespace rosenets {

absl::StatusOr<Export::Part> Export::Next() {
  constexpr size_t kPartBytes = 512 << 10;
  Part part;
  size_t bytes = 0;
  const auto read = [&](std::string_view key, std::string_view value) {
    if (bytes >= kPartBytes) return absl::CancelledError();
    next_key_.assign(key).push_back('\0');
    if (key.starts_with(kErasurePrefix)) {
      ASSIGN_OR_RETURN(part.erasures.emplace_back(), DecodeErasure(key, value));
    } else if (key.starts_with(kOrderPrefix)) {
      ASSIGN_OR_RETURN(part.orders.emplace_back(), DecodeOrder(value));
      part.orders.back().as_of.reset();  // The export is a file of its own time.
      if (!all_ && !IsFromPlatform(part.orders.back())) part.orders.back().source.reset();
    } else if (all_ && key.starts_with(kListingPrefix)) {
      ASSIGN_OR_RETURN(part.listings.emplace_back(), DecodeListing(value));
      auto& [id, listing] = part.listings.back();
      ASSIGN_OR_RETURN(const auto times, database_->Get(ColumnFamily::kRecords, FieldTimesKey(id)));
      listing.catalog_time = CatalogTimeIn(DecodeFieldTimes(times.value_or("")));
    } else if (all_ && key.starts_with(kMergePrefix)) {
      ASSIGN_OR_RETURN(const Merge merge, DecodeMergeKey(key));
      part.merges.push_back(merge);
    } else if (all_ && key.starts_with(kShopProductPrefix)) {
      ASSIGN_OR_RETURN(part.shop_products.emplace_back(), DecodeShopProduct(value));
      part.shop_products.back().action = ShopProduct::Action::kCopy;
    } else if (all_ && key.starts_with(kEventPrefix)) {
      ASSIGN_OR_RETURN(StoredEvent stored, DecodeEvent(key, value));
      part.events.push_back(std::move(stored.event));
    } else if (key >= kFieldTimesPrefix) {  // After it, only events are exported.
      if (!all_) return absl::CancelledError();
      next_key_ = kEventPrefix;
      return absl::AbortedError("");
    } else if (all_ && key == kTuningKey) {
      part.tuning = value;
    } else {
      return absl::OkStatus();
    }
    bytes += key.size() + value.size();
    return absl::OkStatus();
  };
  absl::Status status;
  do {
    status = database_->Scan(ColumnFamily::kRecords, "", read, snapshot_, std::string(next_key_));
  } while (absl::IsAborted(status));
  if (!status.ok() && !absl::IsCancelled(status)) return status;
  return part;
}

namespace {

absl::StatusOr<bool> StandsForCustomer(const Store& store, const CustomerKey& key,
                                       const std::string& id) {
  std::vector<CustomerKey> keys;
  {
    const Store::View view(store);
    Query known;
    view.LoadCustomer(id, known);
    if (known.stored_orders == 0) return false;
    std::ranges::copy(view.merges().Of(key), std::back_inserter(keys));
  }
  if (keys.size() == 1) return true;
  ASSIGN_OR_RETURN(std::vector<Order> orders, ReadOrders(store.database(), keys));
  std::erase_if(orders, [](const Order& order) { return order.cancelled; });
  return !orders.empty() && orders.back().customer_id == id;
}

}  // namespace

absl::StatusOr<CustomerPage> ListCustomers(const Store& store, const CustomerKey& first) {
  constexpr size_t kOrdersInPage = 100'000;
  CustomerPage page;
  std::optional<CustomerKey> current;
  size_t orders = 0;
  const auto read = [&](std::string_view key, std::string_view value) -> absl::Status {
    ASSIGN_OR_RETURN(const auto parts, DecodeOrderKey(key));
    ++orders;
    if (std::exchange(current, parts.first) == parts.first) return absl::OkStatus();
    if (page.ids.size() == kMaxListedCustomers || orders > kOrdersInPage) {
      page.next = current;
      return absl::CancelledError();
    }
    ASSIGN_OR_RETURN(Order order, DecodeOrder(value));
    ASSIGN_OR_RETURN(const bool listed, StandsForCustomer(store, parts.first, order.customer_id));
    if (listed) page.ids.push_back(std::move(order.customer_id));
    return absl::OkStatus();
  };
  const absl::Status status = store.database().Scan(ColumnFamily::kRecords, kOrderPrefix, read,
                                                    nullptr, OrdersPrefix(first));
  if (!status.ok() && !absl::IsCancelled(status)) return status;
  return page;
}

}  // namespace rosenets
