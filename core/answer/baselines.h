// The algorithms that only rank, and that RoseNets is compared with.
#pragma once

#include <vector>

#include "core/kinds/list_context.h"

namespace rosenets {

bool IsBaseline(Algorithm algorithm);

// Up to k eligible products, in the order of the query's algorithm, which is a baseline.
std::vector<Product> ChooseByBaseline(ListContext& list);

}  // namespace rosenets
