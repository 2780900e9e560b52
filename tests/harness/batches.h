// Requests made of orders and events.
#pragma once

#include <vector>

#include "proto/translate/records.h"

namespace rosenets {

template <typename Request = v1::RecordPurchasesRequest>
Request BatchOf(const std::vector<Order>& orders) {
  Request request;
  for (const Order& order : orders) *request.add_purchases() = ToPurchase(order);
  return request;
}

inline v1::RecordEventsRequest BatchOfEvents(const std::vector<Event>& events) {
  v1::RecordEventsRequest request;
  for (const Event& event : events) *request.add_events() = ToMessage(event);
  return request;
}

}  // namespace rosenets
