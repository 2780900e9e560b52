// A shop in memory that is described by groups of customers, and asked for kinds of list.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "tests/harness/memory_shop.h"

namespace rosenets {

// So many customers, each with one order of these products.
using Groups = std::vector<std::pair<int, reference::Ids>>;

inline std::vector<Order> OrdersOfGroups(const Groups& groups) {
  std::vector<reference::Ids> baskets;
  for (const auto& [count, basket] : groups) baskets.insert(baskets.end(), count, basket);
  return Baskets(baskets);
}

struct KindShop : MemoryShop {
  using MemoryShop::MemoryShop;
  explicit KindShop(const Groups& groups) : MemoryShop(OrdersOfGroups(groups)) {}

  Query For(ListKind kind, const reference::Ids& history, int k = 10) const {
    return QueryFor({.k = k, .tau = Method::DefaultTau(k), .kind = kind}, history);
  }
  reference::Ids Of(ListKind kind, const reference::Ids& history, int k = 10) const {
    return Listed(For(kind, history, k));
  }
  std::vector<Product> Numbers(const reference::Ids& names) const {
    std::vector<Product> products;
    for (const std::string& name : names) products.push_back(ids.Find(name));
    return products;
  }
  reference::Ids ReasonsFor(const std::string& id, const Query& query) const {
    reference::Ids reasons;
    for (const Item& item : Ask(query).items) {
      for (const Product reason : item.because) {
        if (ids[item.product] == id) reasons.push_back(ids[reason]);
      }
    }
    return reasons;
  }
};

}  // namespace rosenets
