// Converts between the API's messages and the core's orders, events and product updates. Nothing is
// validated here.
#pragma once

#include "absl/time/time.h"

#include "core/products/shop_product.h"
#include "core/shop/catalog.h"
#include "core/shop/event.h"
#include "core/shop/order.h"
#include "rosenets/v1/recommender.pb.h"

namespace rosenets {

// A malformed time or price becomes one that CheckOrder or CheckProductUpdate rejects.
Order ToOrder(const v1::Purchase& purchase);
v1::Purchase ToPurchase(Order order);
OrderSource ToSource(const v1::OrderSource& message);
v1::OrderSource ToMessage(const OrderSource& source);

Event ToEvent(const v1::Event& message);
v1::Event ToMessage(const Event& event);

ProductUpdate ToUpdate(const v1::ProductUpdate& message);
v1::ProductUpdate ToMessage(const ProductUpdate& update);
ShopProduct ToShopProduct(const v1::ShopProduct& message);
v1::ShopProduct ToMessage(const ShopProduct& product);

void Fill(absl::Time time, google::protobuf::Timestamp& timestamp);
// A malformed one gives a time that CheckOrder() rejects.
absl::Time ToTime(const google::protobuf::Timestamp& time);

}  // namespace rosenets
