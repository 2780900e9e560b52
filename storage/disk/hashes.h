// The hashes by which the store knows customers and orders.
#pragma once

#include <array>
#include <string_view>

#include "core/graph/customers.h"
#include "core/shop/order.h"

namespace rosenets {

// Keys hold these hashes and never ids: RocksDB copies keys to places that erasure cannot reach.
using OrderHash = std::array<char, 16>;
// An email has the same key in any case.
CustomerKey KeyOfCustomer(std::string_view customer_id);
// These three take an id as it is spelt. A stored order's email is in lower case.
CustomerKey KeyOfSpelling(std::string_view customer_id);
CustomerKey KeyOfBuyer(const Order& order);  // A guest's covers the order id.
OrderHash HashOfOrder(const Order& order);
// The hash of an order under one of its customer's ids, of which only the key is known.
OrderHash HashOfOrderUnder(const CustomerKey& customer, std::string_view order_id);

// Tags a hash as one of an order's further names. Its erasure mark then counts as no erased order.
OrderHash AsAlias(OrderHash hash);
bool IsAlias(const OrderHash& hash);

// The aliases for an order's identities in its shop: its order id with its time, and its platform's
// id.
OrderHash HashOfIdAndTime(const Order& order);
OrderHash HashOfPlatformId(const OrderSource& source, bool with_shop);

}  // namespace rosenets
