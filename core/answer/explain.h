// Finds out why a product is, or is not, in a list.
#pragma once

#include "core/graph/availability.h"
#include "core/kinds/ranker.h"

namespace rosenets {

struct Explanation {
  enum class Cause : uint8_t {
    kListed,
    kUnavailable,  // See `availability`.
    kInHistory,
    kReturned,
    kDismissed,
    kExcluded,
    kFiltered,   // By `only`, categories or prices.
    kOverLimit,  // Of products per category.
    kVariantShown,
    kNamesakeShown,
    kShownEarlier,  // It, a variant or a namesake is in an earlier list of the page.
    kNoEvidence,
    kOutranked,
  };

  Answer answer;
  Cause cause = Cause::kListed;
  Availability availability = Availability::kAvailable;
  // Of the product or, if its variant or namesake is listed, of that. From 1; zero if there is
  // none.
  int place = 0;
  Product other =
      kUnknownProduct;  // The variant or namesake that is listed, in the history or returned.
  std::optional<Ranker::Evidence> evidence;
  Product about = kUnknownProduct;  // What the list is about, if that is one product.
  bool fell_back = false;           // To another kind than the query's first.
  bool of_control_group = false;
  bool takes_rules = false;  // Whether a pin and a boost would apply to the product.
};

// `query` has passed CheckQuery. Any product may be asked about. Thread-safe.
Explanation Explain(const ShopView& shop, const Query& query, Product product);

}  // namespace rosenets
