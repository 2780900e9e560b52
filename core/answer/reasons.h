// Checks that a product which is named in `because` really makes the recommended one more likely.
#pragma once

#include "core/graph/graph.h"
#include "core/select/answer.h"

namespace rosenets {

// Whether `shared` orders of both products show lift: `target` is more common in the orders of
// `source` than in all orders, and than among all customers. One shared order proves nothing.
bool HasBasketLift(const Graph& graph, Product source, Product target, uint64_t shared);

// Whether buyers of `source` take `target` more often than customers in general do, by the graph's
// edges or by the basket counts. The edges undercount the customers who bought both, so this may
// miss a true reason.
bool HasLift(const Graph& graph, Product source, Product target);

// Removes the reasons of `item` that lack lift.
void KeepTrueReasons(const Graph& graph, Item& item);

}  // namespace rosenets
