// Reads a graph's edges for the `solve` command.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "core/select/pool.h"
#include "core/shop/edge.h"
#include "core/shop/product_ids.h"

namespace rosenets {

// The file is a table with the columns from, to and weight. Errors name the line.
absl::StatusOr<std::vector<Edge>> ReadEdgeFile(const std::string& path, Utility utility,
                                               ProductIds& ids);

}  // namespace rosenets
