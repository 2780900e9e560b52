// Decides which products one query may return.

#pragma once

#include <span>
#include <vector>

#include "core/graph/availability.h"
#include "core/graph/graph.h"
#include "core/score/query.h"
#include "core/score/shop_view.h"
#include "core/shop/catalog.h"

namespace rosenets {

// In personal mode a list is chosen among families, and "product" means a family wherever this does
// not say "member". In the other modes, and without parents, each member is its own family.
//
// Flags what the query names in an array that is reused between queries, so that a test is one
// load. It costs as much as the query names, its categories' members included, never the catalog.
class Eligibility {
 public:
  // `flags` must be all zero, and is left so. The query and the parts of `shop` must outlive this.
  Eligibility(const ShopView& shop, const Query& query, std::vector<uint8_t>& flags);
  ~Eligibility();
  Eligibility(const Eligibility&) = delete;
  Eligibility& operator=(const Eligibility&) = delete;

  // The graph to choose on: that of families in personal mode, and otherwise that of products.
  const Graph& graph() const { return graph_; }
  const Families& families() const { return families_; }

  // The request's history and then the customer's, latest first, with each product once.
  std::span<const OwnedProduct> history() const { return history_; }
  bool allows_repeats() const { return query_.allow_repeats; }
  // How many entries at the start of history() come from the request.
  size_t requested() const { return requested_; }

  // Whether a product may be returned as one that the customer does not have.
  bool AllowsNew(Product product) const {
    return (flags_[product] & kOfFamily) == 0 && HasAvailableMember(product);
  }
  // Whether a product of the history may be returned.
  bool AllowsRepeat(Product product) const {
    return query_.allow_repeats && product != kUnknownProduct &&
           (flags_[product] & kOfFamily) == kInHistory && HasAvailableMember(product);
  }

  bool Allows(Product product) const { return AllowsNew(product) || AllowsRepeat(product); }

  // Whether a member is for sale, and passes the query's `only`, categories and prices.
  bool IsAvailable(Product member) const {
    return (flags_[member] & kOfMember) == wanted_ &&
           AvailabilityOf(members_, catalog_, member) == Availability::kAvailable &&
           (!priced_ || InPriceRange(member));
  }

  // The members that the query's pins stand for, in order and one per family. It skips those that
  // are unknown, unavailable, filtered out or in the history, and a second one of a title.
  std::vector<Product> Pins() const;

  // Whether the member that Shown() gives for this product is one that the customer has.
  bool ShowsOwned(Product product) const;

  // Up to `count` allowed products: most buyers first, then the smaller id.
  std::vector<Product> BestSellers(size_t count, bool with_repeats) const;
  // Up to `count` allowed products, in the order of Sales::trending().
  std::vector<Product> Trending(size_t count, bool with_repeats) const;
  // Up to `count` allowed products: the history's by times bought, then by age; then best-sellers.
  std::vector<Product> MostBought(size_t count) const;

  // The member that stands for an allowed product in a list: of those on offer, the one that the
  // customer had last, else the one that they viewed last, else the best-seller.
  Product Shown(Product product) const;
  // Returns the member by which the history last named this family.
  Product AsNamed(Product product) const;
  // The same, but a member that the visitor viewed comes first.
  Product AsViewed(Product product) const;

 private:
  static constexpr uint8_t kInHistory = 1;
  static constexpr uint8_t kExcluded = 2;
  static constexpr uint8_t kOfFamily = kInHistory | kExcluded;
  static constexpr uint8_t kAdmitted = 4;  // By all that narrows the query.
  static constexpr uint8_t kBarred = 8;
  static constexpr uint8_t kOfMember = kAdmitted | kBarred;
  static constexpr uint8_t kSeen = 16;  // For a moment.

  bool InPriceRange(Product member) const;
  bool HasAvailableMember(Product product) const {
    return pooled_ ? AnyAvailable(product) : IsAvailable(product);
  }
  bool AnyAvailable(Product product) const;
  template <typename Wanted>
  Product LatestInHistory(Wanted wanted) const;
  template <typename Wanted>
  Product LatestViewed(Wanted wanted) const;
  void SetFlag(Product product, uint8_t flag);
  void ListHistory();
  void CountTimesBought();
  void Exclude();
  void Narrow();

  const Graph& members_;
  bool pooled_;
  const Graph& graph_;
  const Families& families_;
  const Catalog& catalog_;
  const SimilarityIndex& similarity_;
  const Query& query_;
  std::vector<uint8_t>& flags_;
  uint8_t wanted_;
  bool priced_;
  std::vector<OwnedProduct> history_;
  size_t requested_ = 0;
  std::vector<Product> flagged_;   // Besides the history.
  std::vector<Product> admitted_;  // Of a narrowed query.
};

}  // namespace rosenets
