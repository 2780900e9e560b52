// Finds stored orders by their identities in a shop, and by their visitor ids.
//
// An entry is a key without a value: a term, then the order's location. Entries are in no digest,
// so a reader checks the order that one leads to.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "storage/disk/database.h"
#include "storage/disk/format.h"

namespace rosenets {

// The hash of an identity, or the KeyOfCustomer() of a visitor id.
using IndexTerm = OrderHash;

struct OrderLocation {
  static OrderLocation Of(const Order& order) { return {KeyOfBuyer(order), HashOfOrder(order)}; }
  auto operator<=>(const OrderLocation&) const = default;

  CustomerKey buyer;
  OrderHash hash;
};

std::string IndexKey(const IndexTerm& term, const OrderLocation& location);

// The terms that find this order.
std::vector<IndexTerm> IndexTermsOf(const Order& order);

absl::StatusOr<std::vector<OrderLocation>> ReadIndex(const Database& database,
                                                     const IndexTerm& term);

// Adds the entries of every stored order.
absl::Status IndexAllOrders(Database& database);

}  // namespace rosenets
