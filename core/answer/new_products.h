// Gives products that have hardly sold a place in the lists of those whom they may suit.
#pragma once

#include <vector>

#include "core/kinds/list_context.h"

namespace rosenets {

// Returns up to the query's `new_products` eligible members that have at most two buyers and are
// similar to the history. The query's seed draws them, the more similar the likelier.
std::vector<Item> DrawNewProducts(ListContext& list);

}  // namespace rosenets
