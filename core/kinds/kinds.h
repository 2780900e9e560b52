// The kinds of list. CONTRIBUTING.md says how to add one, and docs/algorithm.md defines each.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string_view>

#include "core/base/names.h"
#include "core/select/method.h"

namespace rosenets {

class Ranker;
struct ListContext;

// What a kind's lists are about. A request must give the first three, if its kind is about them.
enum class About : uint8_t {
  kHistory,    // The products in the request's `history`.
  kPurchases,  // The customer's stored purchases. The request's history only leaves products out.
  kVisitor,    // The visitor's events.
  kShopper,    // Whatever is known of those. Only such a list may repeat the request's history.
  kShop,       // Nobody in particular.
};

struct KindOfList {
  ListKind kind;  // Its number in the API.
  std::string_view name;
  About about;
  std::unique_ptr<Ranker> (*rank)(ListContext& list);  // In the file of that name.
  // Three messages: why a product is listed, why one is not, and why the list is empty. The first
  // two are clauses, in which {} stands for the product that the list is about.
  std::string_view evidence;
  std::string_view no_evidence;
  std::string_view why_empty;
  bool searches_catalog = false;  // Its time then grows with the catalog, and not with the history.
};

std::unique_ptr<Ranker> RankForYou(ListContext& list);
std::unique_ptr<Ranker> RankBoughtTogether(ListContext& list);
std::unique_ptr<Ranker> RankSimilar(ListContext& list);
std::unique_ptr<Ranker> RankBuyAgain(ListContext& list);
std::unique_ptr<Ranker> RankBestSellers(ListContext& list);
std::unique_ptr<Ranker> RankAlsoViewed(ListContext& list);
std::unique_ptr<Ranker> RankRecentlyViewed(ListContext& list);

inline constexpr auto kKinds = std::to_array<KindOfList>({
    {ListKind::kForYou, "for-you", About::kShopper, RankForYou,
     "customers who bought {} also bought it", "nobody has bought it, and it is not similar to {}",
     "No product is eligible: each is in the history, excluded, sold out, hidden or outside the "
     "categories."},
    {ListKind::kBoughtTogether, "bought-together", About::kHistory, RankBoughtTogether,
     "customers bought it in the same order as {}",
     "no more customers bought it in the same order as {} than chance would explain",
     "No eligible product is bought together with these often enough."},
    {ListKind::kSimilar, "similar", About::kHistory, RankSimilar,
     "it shares a title word or a category with {}",
     "it shares no title word and no category with {}",
     "No eligible product shares a title word or a category with this one. `rosenets catalog` "
     "imports titles and categories.",
     /*searches_catalog=*/true},
    {ListKind::kBuyAgain, "buy-again", About::kPurchases, RankBuyAgain,
     "this customer has bought it before", "this customer has not bought it",
     "This customer has no product that is eligible."},
    {ListKind::kBestSellers, "best-sellers", About::kShop, RankBestSellers,
     "it has sold, and this list goes by sales", "nobody has bought it",
     "No eligible product has been sold."},
    {ListKind::kAlsoViewed, "also-viewed", About::kHistory, RankAlsoViewed,
     "visitors who viewed {} also viewed it",
     "it is not among the products that two or more visitors most often viewed near {}",
     "No eligible product was viewed near these by two or more visitors."},
    {ListKind::kRecentlyViewed, "recently-viewed", About::kVisitor, RankRecentlyViewed,
     "this visitor has viewed {}", "this visitor has not viewed it lately",
     "This visitor has viewed no product that is eligible."},
});

// Null for a number that is no kind's.
constexpr const KindOfList* FindKind(ListKind kind) {
  for (const KindOfList& known : kKinds) {
    if (known.kind == kind) return &known;
  }
  return nullptr;
}

inline constexpr auto kKindNames = [] {
  Names<ListKind, kKinds.size()> names;
  for (size_t i = 0; i < names.size(); ++i) names[i] = {kKinds[i].name, kKinds[i].kind};
  return names;
}();

}  // namespace rosenets
