// The one function that the server and `eval` both answer with.
#pragma once

#include <span>
#include <vector>

#include "absl/status/status.h"

#include "core/catalog.h"
#include "core/graph.h"
#include "core/query.h"

namespace rosenets {

// InvalidArgument if the query's method is out of bounds or does not go with its options.
absl::Status CheckQuery(const Query& query);

// `query` has passed CheckQuery. Thread-safe, and takes no lock.
Answer Recommend(const Graph& graph, const Catalog& catalog, const Query& query);

// The weights from which f of any part of a list follows, under the coverage utility.
struct ListWeights {
  // f without the first `count` products.
  double ValueAfter(size_t count) const;

  std::vector<double> alone;               // By place in the list.
  std::vector<std::vector<double>> edges;  // edges[i][j], which counts if i < j.
};

// `list` holds products that are eligible for `query`.
ListWeights Weigh(const Graph& graph, const Catalog& catalog, const Query& query,
                  std::span<const Product> list);

}  // namespace rosenets
