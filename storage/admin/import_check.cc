#include "storage/admin/import_check.h"

#include <algorithm>
#include <map>
#include <set>

#include "core/base/status_macros.h"
#include "core/shop/email.h"
#include "core/shop/order_source.h"
#include "storage/store/orders.h"

namespace rosenets {
namespace {

using StoredAs = ImportCheck::StoredAs;
using OrdersById = std::multimap<std::string, Order>;

absl::StatusOr<std::vector<Order>> OrdersOfCustomer(const Store& store, const std::string& id) {
  const CustomerKey key = KeyOfCustomer(id);
  std::vector<CustomerKey> keys;
  std::ranges::copy(Store::View(store).merges().Of(key), std::back_inserter(keys));
  return ReadOrders(store.database(), keys);
}

// Returns some stored orders whose ids are not derived. Keys are hashes, so the first ones are a
// fair sample.
absl::StatusOr<OrdersById> SampleOfStore(const Store& store) {
  constexpr size_t kOrders = 5'000;
  constexpr size_t kBytes = 2 << 20;
  OrdersById sample;
  size_t bytes = 0;
  const auto read = [&](std::string_view /*key*/, std::string_view value) -> absl::Status {
    ASSIGN_OR_RETURN(Order order, DecodeOrder(value));
    if (!order.cancelled && !IsDerivedOrderId(order.order_id))
      sample.emplace(ShopOrderId(order), order);
    bytes += value.size();
    return sample.size() < kOrders && bytes < kBytes ? absl::OkStatus() : absl::CancelledError();
  };
  const absl::Status status = store.database().Scan(ColumnFamily::kRecords, kOrderPrefix, read);
  if (!status.ok() && !absl::IsCancelled(status)) return status;
  return sample;
}

// Returns whether `stored` is among `read` under another id: its own id does not occur in `read`,
// one of the two was derived, and `read` has all of its products at the same time.
bool IsAmong(const Order& stored, const std::vector<Order>& read) {
  if (stored.cancelled) return false;
  const bool stored_is_derived = IsDerivedOrderId(stored.order_id);
  std::set<std::string_view> products;
  for (const Order& order : read) {
    if (order.order_id == stored.order_id) return false;
    const bool read_is_derived = IsDerivedOrderId(order.order_id);
    if (!stored_is_derived && (!read_is_derived || IsUndated(stored))) continue;
    // Two files without times may each have a purchase of the same product.
    if (IsUndated(stored) ? IsUndated(order) && read_is_derived : order.time != stored.time)
      continue;
    for (const Line& line : order.lines) products.insert(line.product_id);
  }
  return std::ranges::all_of(stored.lines,
                             [&](const Line& line) { return products.contains(line.product_id); });
}

absl::StatusOr<ImportCheck> CheckDerivedIds(const Store& store, std::vector<Order> orders) {
  std::map<std::string, std::vector<Order>> by_customer;
  for (Order& order : orders)
    by_customer[NormalCustomerId(order.customer_id)].push_back(std::move(order));
  size_t known = 0;
  std::vector<std::string> doubled;
  for (const auto& [customer, read] : by_customer) {
    ASSIGN_OR_RETURN(const std::vector<Order> stored, OrdersOfCustomer(store, customer));
    known += stored.empty() ? 0 : 1;
    const auto twice = [&read = read](const Order& order) { return IsAmong(order, read); };
    if (std::ranges::any_of(stored, twice)) doubled.push_back(customer);
  }
  if (2 * doubled.size() <= known) return ImportCheck();
  return ImportCheck{StoredAs::kOtherOrders, doubled[0]};
}

// Whether the store will take `order` for a version of `stored`, which has its order id.
bool IsVersionOf(const Store& store, const Order& order, const Order& stored) {
  const CustomerKey key = KeyOfBuyer(stored);
  const auto is_its_customer = [&](const std::string& id) {
    const CustomerKey sent = id.empty() ? KeyOfBuyer({stored.order_id}) : KeyOfCustomer(id);
    return std::ranges::count(Store::View(store).merges().Of(key), sent) > 0;
  };
  if (is_its_customer(order.customer_id)) return true;
  if (!order.source || !IsFromPlatform(order) || stored.time != order.time) return false;
  return stored.source || std::ranges::any_of(order.source->other_customer_ids, is_its_customer);
}

ImportCheck CheckCustomers(const Store& store, const OrdersById& sample,
                           const std::vector<Order>& orders) {
  std::set<std::string> known;
  std::map<std::string, const Order*> doubled;
  for (const Order& order : orders) {
    for (auto [next, end] = sample.equal_range(order.order_id); next != end; ++next) {
      const Order& stored = next->second;
      if (IsVersionOf(store, order, stored)) {
        known.insert(order.order_id);
      } else if (std::ranges::equal(stored.lines, order.lines, {}, &Line::product_id,
                                    &Line::product_id) &&
                 (stored.time == order.time || IsUndated(stored))) {
        doubled[order.order_id] = &stored;
      }
    }
  }
  std::erase_if(doubled, [&](const auto& entry) { return known.contains(entry.first); });
  if (doubled.size() <= std::max<size_t>(known.size(), 1)) return {};
  const auto& [id, stored] = *doubled.begin();
  return {stored->customer_id.empty() ? StoredAs::kGuests : StoredAs::kOtherCustomers, id};
}

}  // namespace

absl::StatusOr<ImportCheck> CheckImport(const Store& store, ImportSample file) {
  for (const std::string& id : file.guest_ids) {
    const Store::View view(store);
    if (view.HasOrders(KeyOfCustomer(id))) return ImportCheck{StoredAs::kGuestId, id};
  }
  ASSIGN_OR_RETURN(ImportCheck check, CheckDerivedIds(store, std::move(file.customer_orders)));
  if (check.stored_as != StoredAs::kNothing) return check;
  ASSIGN_OR_RETURN(const OrdersById sample, SampleOfStore(store));
  check = CheckCustomers(store, sample, file.sampled_orders);
  for (auto next = sample.begin(); next != sample.end(); next = sample.upper_bound(next->first))
    check.sample_order_ids.push_back(next->first);
  return check;
}

}  // namespace rosenets
