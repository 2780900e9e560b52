#include "storage/admin/customer_list.h"

#include <algorithm>

#include "core/base/status_macros.h"
#include "storage/store/orders.h"

namespace rosenets {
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
