#include "storage/store/orders.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"

#include "core/base/hash.h"
#include "core/base/status_macros.h"
#include "storage/disk/events.h"
#include "storage/disk/format.h"
#include "storage/store/merges.h"

namespace rosenets {

namespace {

void KeepOneOfEach(std::vector<const Order*>& orders) {
  if (std::ranges::all_of(
          orders, [&](const Order* order) { return order->customer_id == orders[0]->customer_id; }))
    return;
  const auto rank = [](const Order* order) {
    ByteWriter without_details;
    return std::tuple(order->revision, order->cancelled,
                      ~HashText(WriteOrder(*order, without_details).Finish()));
  };
  absl::flat_hash_map<std::string_view, const Order*> counting;
  for (const Order* order : orders) {
    const Order*& best = counting[order->order_id];
    if (best == nullptr || rank(order) > rank(best)) best = order;
  }
  std::erase_if(orders, [&](const Order* order) { return counting[order->order_id] != order; });
}

// The versions that count, as if all had been sent under one id.
std::vector<Order> UnderOneId(const std::vector<Order>& stored) {
  const std::vector<const Order*> counting = VersionsThatCount(PointersTo(stored));
  const std::string id = std::ranges::min(stored, {}, &Order::customer_id).customer_id;
  std::vector<Order> orders;
  orders.reserve(counting.size());
  for (const Order* order : counting) orders.emplace_back(*order).customer_id = id;
  return orders;
}

}  // namespace

absl::StatusOr<std::vector<Order>> ReadOrders(const Database& database,
                                              std::span<const CustomerKey> keys,
                                              const Database::Snapshot& snapshot) {
  std::vector<Order> orders;
  const auto read = [&](std::string_view /*key*/, std::string_view value) {
    ASSIGN_OR_RETURN(orders.emplace_back(), DecodeOrder(value));
    return absl::OkStatus();
  };
  for (const CustomerKey& key : keys)
    RETURN_IF_ERROR(database.Scan(ColumnFamily::kRecords, OrdersPrefix(key), read, snapshot));
  std::ranges::stable_sort(orders, ReplaysBefore);
  return orders;
}

absl::StatusOr<std::optional<std::string>> ReadCustomerId(const Database& database,
                                                          const CustomerKey& key) {
  std::optional<std::string> id;
  const auto read = [&](std::string_view /*key*/, std::string_view value) -> absl::Status {
    ASSIGN_OR_RETURN(Order order, DecodeOrder(value));
    id = std::move(order.customer_id);
    return absl::CancelledError();
  };
  const absl::Status status = database.Scan(ColumnFamily::kRecords, OrdersPrefix(key), read);
  if (!absl::IsCancelled(status)) RETURN_IF_ERROR(status);
  return id;
}

CustomerChange ReplayCustomer(Model model, const CustomerKey& key, std::vector<const Order*> orders,
                              ProductIds& ids, std::vector<BasketChange> counted) {
  std::ranges::sort(orders, [](const Order* a, const Order* b) { return ReplaysBefore(*a, *b); });
  const std::optional<absl::Time> earliest = orders.empty() ? std::nullopt : orders[0]->time;
  KeepOneOfEach(orders);
  CustomerChange change{.key = key, .replaces = true};
  for (const Order* order : orders) change.summary.Add(*order);
  if (earliest) change.summary.earliest = *earliest;  // A version that does not count expires too.
  const auto number = [&](std::string_view id) { return ids.Add(id); };
  change.state = Replay(model, orders, number);
  change.baskets = Difference(std::move(counted), BasketsOf(orders, number));
  return change;
}

std::vector<const Order*> VersionsThatCount(std::vector<const Order*> orders) {
  KeepOneOfEach(orders);
  return orders;
}

std::vector<BasketChange> BasketsThatCount(std::vector<const Order*> orders, ProductIds& ids) {
  return BasketsOf(VersionsThatCount(std::move(orders)),
                   [&](std::string_view id) { return ids.Add(id); });
}

absl::Status ForEachCustomer(
    const Database& database, const Database::Snapshot& snapshot,
    absl::FunctionRef<absl::Status(const CustomerKey&, std::vector<Order>)> visit) {
  Epochs epochs;
  Merges merges(&epochs);
  RETURN_IF_ERROR(merges.Load(database, snapshot));
  absl::flat_hash_set<CustomerKey> visited;  // Of the merged.
  CustomerKey customer{};
  std::vector<Order> orders;
  const auto finish_customer = [&] {
    if (orders.empty()) return absl::OkStatus();
    std::vector<Order> own = std::exchange(orders, {});
    const std::span<const CustomerKey> keys = merges.Of(customer);
    if (keys.size() > 1) {
      if (!visited.insert(keys[0]).second) return absl::OkStatus();
      ASSIGN_OR_RETURN(own, ReadOrders(database, keys, snapshot));
    }
    return visit(keys[0], std::move(own));
  };
  const auto read = [&](std::string_view key, std::string_view value) {
    ASSIGN_OR_RETURN(const auto parts, DecodeOrderKey(key));
    if (parts.first != customer) RETURN_IF_ERROR(finish_customer());
    customer = parts.first;
    ASSIGN_OR_RETURN(orders.emplace_back(), DecodeOrder(value));
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(database.Scan(ColumnFamily::kRecords, kOrderPrefix, read, snapshot));
  return finish_customer();
}

absl::StatusOr<Dataset> ReadDataset(const Database& database, absl::FunctionRef<bool()> wanted) {
  const Database::Snapshot snapshot = database.TakeSnapshot();
  Dataset data;
  const auto add_listing = [&](std::string_view /*key*/, std::string_view value) {
    ASSIGN_OR_RETURN(const auto entry, DecodeListing(value));
    data.Add(entry.first, entry.second);
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(database.Scan(ColumnFamily::kRecords, kListingPrefix, add_listing, snapshot));
  RETURN_IF_ERROR(ForEachCustomer(
      database, snapshot, [&](const CustomerKey& /*key*/, const std::vector<Order>& orders) {
        data.Add(UnderOneId(orders));
        return wanted() ? absl::OkStatus() : absl::CancelledError();
      }));
  const auto add_event = [&](const StoredEvent& stored) {
    if (data.Knows(stored.event.product_id)) data.Add(stored.event);
    return wanted() ? absl::OkStatus() : absl::CancelledError();
  };
  RETURN_IF_ERROR(ForEachEvent(database, add_event, snapshot));
  return data;
}

absl::Status ReplayAll(const Database& database, const Database::Snapshot& snapshot, Model model,
                       ProductIds& ids, absl::FunctionRef<void(const CustomerChange&)> visit) {
  return ForEachCustomer(database, snapshot,
                         [&](const CustomerKey& key, const std::vector<Order>& orders) {
                           visit(ReplayCustomer(model, key, PointersTo(orders), ids));
                           return absl::OkStatus();
                         });
}

}  // namespace rosenets
