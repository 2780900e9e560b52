// The bytes of orders and products in the store, the group's log and import's spool: a few
// positional fields, and then any tagged fields of proto/records/v1/records.proto.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "core/products/shop_product.h"
#include "core/shop/listing.h"
#include "core/shop/order.h"

namespace rosenets {

// The format of the store and of a group's log. docs/storage.md describes it. Any change to the
// bytes, or to what a command does, needs a new one once this is released.
inline constexpr int kFormat = 4;

// The readers are safe on any input, and return nothing if it is malformed.
std::string OrderToBytes(const Order& order);
std::optional<Order> OrderFromBytes(std::string_view bytes);
// Returns the bytes that the order would have without Order::as_of.
std::string_view WithoutAsOf(std::string_view order);

std::string ListingToBytes(std::string_view product_id, const Listing& listing);
std::optional<std::pair<std::string, Listing>> ListingFromBytes(std::string_view bytes);

std::string ShopProductToBytes(const ShopProduct& product);
std::optional<ShopProduct> ShopProductFromBytes(std::string_view bytes);

}  // namespace rosenets
