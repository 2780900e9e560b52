#include "core/kinds/list_context.h"

#include <algorithm>

namespace rosenets {
namespace {

// Only such lists follow the graph's edges from the history, and only those have a scorer.
bool IsPersonal(const KindOfList& kind) {
  return kind.about == About::kShopper || kind.about == About::kPurchases;
}

AnsweredBy WhoAnswers(const ListContext& list) {
  if (!IsPersonal(list.kind)) return AnsweredBy::kKind;
  const Scorer* scorer = list.shop.scorer;
  return scorer == nullptr ? AnsweredBy::kFormulaUntuned
                           : scorer->WhoAnswers(list.query, list.graph.sales());
}

RowLengths LengthsFor(AnsweredBy answered_by) {
  const bool by_formula = answered_by != AnsweredBy::kScorer && answered_by != AnsweredBy::kKind;
  return by_formula ? RowLengths() : kShortRows;
}

}  // namespace

ListContext::ListContext(const ShopView& shop, const Query& query)
    : shop(shop),
      query(query),
      kind(*FindKind(query.method.kind)),
      workspace(Workspace::OfThisThread()),
      eligibility(shop, query, workspace.flags),
      graph(eligibility.graph()),
      answered_by(WhoAnswers(*this)),
      rows(graph, query, IsPersonal(kind) ? eligibility.history() : std::span<const OwnedProduct>(),
           LengthsFor(answered_by),
           answered_by == AnsweredBy::kScorer ? 0 : eligibility.requested()),
      formula(rows, eligibility, workspace) {}

std::vector<Product> ListContext::Requested(size_t most) const {
  std::vector<Product> products;
  for (const OwnedProduct& named :
       eligibility.history().first(std::min(most, eligibility.requested()))) {
    if (named.product != kUnknownProduct) products.push_back(named.product);
  }
  std::ranges::sort(products, [&](Product a, Product b) { return graph.ids().Before(a, b); });
  return products;
}

Targets& ListContext::SetTargets(std::span<const Product> products) {
  targets.emplace(rows, workspace);
  for (const Product product : products) targets->Add(product);
  return *targets;
}

}  // namespace rosenets
