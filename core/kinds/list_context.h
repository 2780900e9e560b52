// What the stages of one list share.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/kinds/kinds.h"
#include "core/score/eligibility.h"
#include "core/score/formula.h"
#include "core/score/query.h"
#include "core/score/rows.h"
#include "core/score/shop_view.h"
#include "core/score/workspace.h"
#include "core/select/answer.h"

namespace rosenets {

// Its products are families, as in Eligibility. A thread may have only one at a time.
struct ListContext {
  // The arguments must outlive this. Outside personal mode, only `eligibility` is of use.
  ListContext(const ShopView& shop, const Query& query);

  // The latest products of the request's own history that the store knows, at most `most`, by id.
  std::vector<Product> Requested(size_t most) const;
  // Replaces `targets`.
  Targets& SetTargets(std::span<const Product> products);

  const ShopView& shop;
  const Query& query;
  const KindOfList& kind;
  Workspace& workspace;
  const Eligibility eligibility;
  const Graph& graph;
  const AnsweredBy answered_by;
  const Rows rows;
  Formula formula;
  // The products whose incoming edges are cached. Once the pool is made, they include its members.
  std::optional<Targets> targets;
};

}  // namespace rosenets
