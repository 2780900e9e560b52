// Converts between the API's messages and the core's orders and product updates. Nothing is
// validated here.
#pragma once

#include "absl/time/time.h"

#include "core/shop/catalog.h"
#include "core/shop/order.h"
#include "rosenets/v1/recommender.pb.h"

namespace rosenets {

// A malformed time becomes one that CheckOrder rejects.
Order ToOrder(const v1::Purchase& purchase);
v1::Purchase ToPurchase(Order order);

ProductUpdate ToUpdate(const v1::ProductUpdate& message);
v1::ProductUpdate ToMessage(const ProductUpdate& update);

void Fill(absl::Time time, google::protobuf::Timestamp& timestamp);

}  // namespace rosenets
