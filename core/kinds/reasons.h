// Checks that a product which is named in `because` really makes the recommended one more likely.
#pragma once

#include <span>

#include "absl/functional/function_ref.h"

#include "core/graph/graph.h"
#include "core/select/answer.h"

namespace rosenets {

// Whether `shared` customers of both products show lift: `target` is more common among the buyers
// of `source` than among all customers. One customer proves nothing.
bool HasBasketLift(const Graph& graph, Product source, Product target, uint64_t shared);

// Returns a lower bound on the strength of an edge.
using LeastStrength = absl::FunctionRef<double(Product source, Product target)>;

// Keeps a reason only if its buyers take the item more often than customers in general do, by the
// graph's edges or by the basket counts. The edges undercount the customers who bought both, so
// this may drop a true reason. `least_strength` only saves time: a strong edge needs no search.
void KeepTrueReasons(
    const Graph& graph, std::span<Item> items,
    LeastStrength least_strength = [](Product /*source*/, Product /*target*/) { return 0.0; });

}  // namespace rosenets
