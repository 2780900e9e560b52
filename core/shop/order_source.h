// The rules for orders from a shop platform: which versions are the same order, and whose it is.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "absl/time/time.h"

#include "core/shop/order.h"

namespace rosenets {

// Empty if the order has none.
const OrderSource& SourceOf(const Order& order);

// The platform of an order that may be any platform's, because its source was not recorded. It
// follows the API's rules, but a platform's version with its order id and time takes its place.
inline constexpr const char* kUnknownPlatform = "unknown";

inline bool IsFromPlatform(const Order& order) {
  return order.source && order.source->platform != kUnknownPlatform;
}

// The order id that the shop knows the order by.
inline const std::string& ShopOrderId(const Order& order) {
  return order.source && !order.source->order_id.empty() ? order.source->order_id : order.order_id;
}

// Returns the record of a deletion, for a platform that sends only its own id: a guest's cancelled
// order. It is stored as it is until a version of the order takes its place.
Order DeletionOf(OrderSource source);
bool IsDeletion(const Order& order);

// Whether `stored` is a version of `order`, which has a source. A stored order without one can
// match by its order id and time, so pass it only if it has the same customer or may be a
// platform's.
bool IsSameOrder(const Order& order, const Order& stored);

// Like Reconcile(), for an order with a source and all of its stored versions. Unless the verdict
// is kConflict, `order` becomes the one version to keep, which may equal a stored one.
Verdict ReconcileVersions(std::span<const Order* const> stored, absl::Time now, Order& order);

// Gives the order another id, because its customer has another shop's order under its own.
void Disambiguate(Order& order);

}  // namespace rosenets
