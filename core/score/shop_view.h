// All that is known of a shop at one moment.
#pragma once

#include "core/graph/graph.h"
#include "core/score/scorer.h"
#include "core/score/similarity_index.h"
#include "core/shop/catalog.h"

namespace rosenets {

struct ShopView {
  const Graph& graph;
  const Catalog& catalog;
  const Tuned* tuned = nullptr;                 // Null if the formula answers.
  const SimilarityIndex* similarity = nullptr;  // Without it, no product is similar to another.
};

}  // namespace rosenets
