// What a catalog's rows say of one another.

#pragma once

#include <string>
#include <vector>

#include "core/shop/catalog.h"

namespace rosenets {

struct CatalogRow {
  ProductUpdate update;  // As far as the row alone tells.
  std::string number;    // The shop's own, by which WooCommerce names a parent that has no SKU.
  std::vector<std::string> variants;  // Where a parent lists them, as in Magento.
  bool under_handle = false;     // Its parent is no row's id, although one may be spelt the same.
  bool only_as_variant = false;  // Hidden, unless a parent that is not lists it.
};

// Gives variants their parents, and hides those of a hidden parent.
std::vector<ProductUpdate> ResolveParents(const std::vector<CatalogRow>& rows);

// Where a product stands both hidden and live under different parents, as after a copy to a draft,
// drops the hidden entries.
void PreferLiveEntries(std::vector<ProductUpdate>& updates);

}  // namespace rosenets
