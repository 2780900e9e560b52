// All that is known of a shop at one moment.
#pragma once

#include "core/graph/co_views.h"
#include "core/graph/graph.h"
#include "core/score/scorer.h"
#include "core/score/similarity_index.h"
#include "core/shop/catalog.h"

namespace rosenets {

struct ShopView {
  const Graph& graph;
  const Catalog& catalog;
  const SimilarityIndex& similarity = SimilarityIndex::Empty();
  const Scorer* scorer = nullptr;  // Null if the formula answers. It needs the index's neighbours.
  const CoViews& co_views = CoViews::Empty();
  const Scorer* visit_scorer = nullptr;  // For a visitor with views. Null if a formula answers.
};

}  // namespace rosenets
