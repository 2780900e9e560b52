// Decides whether a product may be listed at all, whatever the request.
#pragma once

#include <cstdint>
#include <optional>

#include "core/base/names.h"
#include "core/graph/graph.h"
#include "core/shop/catalog.h"

namespace rosenets {

// All but the first are reasons to leave a product out.
enum class Availability : uint8_t {
  kAvailable,
  kHiddenByOperator,
  kHiddenByShop,
  kFee,
  kParent,  // It is listed through its variants.
  kSoldOut,
  kUnknown,       // Nobody has bought it, and nothing says that it exists.
  kNotInCatalog,  // It was sold, but the shop's catalog no longer has it.
};

inline constexpr Names<Availability, 8> kAvailabilityNames = {
    {{"", Availability::kAvailable},
     {"hidden_by_operator", Availability::kHiddenByOperator},
     {"hidden_by_shop", Availability::kHiddenByShop},
     {"fee", Availability::kFee},
     {"parent", Availability::kParent},
     {"sold_out", Availability::kSoldOut},
     {"unknown", Availability::kUnknown},
     {"not_in_catalog", Availability::kNotInCatalog}}};

// `graph` is that of products, and not of families. Every candidate of a list goes through this.
inline Availability AvailabilityOf(const Graph& graph, const Catalog& catalog, Product product) {
  const uint8_t facts = catalog.FactsOf(product);
  const auto has = [&](int fact) { return (facts & fact) != 0; };
  if (facts == (Catalog::kHasEntry | Catalog::kDescribed)) return Availability::kAvailable;
  if (has(Catalog::kHiddenByOperator)) return Availability::kHiddenByOperator;
  if (has(Catalog::kHiddenByShop)) return Availability::kHiddenByShop;
  if (has(Catalog::kHasEntry) ? has(Catalog::kFee) : graph.IdNamesAFee(product))
    return Availability::kFee;
  if (has(Catalog::kParentOnly)) return Availability::kParent;
  if (has(Catalog::kSoldOut)) return Availability::kSoldOut;
  if (graph.buyers(product) == 0)
    return has(Catalog::kHasVariants) ? Availability::kParent : Availability::kUnknown;
  const bool delisted = graph.catalog_day() > 0 &&
                        !has(Catalog::kDescribed | Catalog::kHasVariants) &&
                        graph.sales().last_day(product) < graph.catalog_day();
  return delisted ? Availability::kNotInCatalog : Availability::kAvailable;
}

// Returns the latest day such that the catalog files from that day on describe products with at
// least half of all sales, or zero if there is none. A small file of stock therefore does not count
// as a newer catalog.
Day DayOfCatalog(const Graph& graph, const Catalog& catalog);

// How many products are Availability::kNotInCatalog.
size_t CountNotInCatalog(const Graph& graph, const Catalog& catalog);

}  // namespace rosenets
