// Resolves the references between the rows of a catalog: which are variants of which.
#pragma once

#include <string_view>
#include <vector>

#include "client/import/files/catalog_row.h"
#include "client/import/files/import_summary.h"
#include "core/products/shop_product.h"

namespace rosenets {

// Returns one row for each product id, given the adjacent rows of one product. The others are
// pictures, parents or variants without an id, and are counted in `summary`.
std::vector<CatalogRow> ResolveProduct(std::vector<CatalogRow> rows, const ExportLayout& layout,
                                       ImportSummary& summary);

// Sets the parent of each variant, and hides the variants of a hidden parent.
std::vector<ProductUpdate> ToProductUpdates(const std::vector<CatalogRow>& rows);

// Keeps what the rows say of parents and variants apart, as the platform's webhooks do.
std::vector<ShopProduct> ToShopProducts(const std::vector<CatalogRow>& rows,
                                        std::string_view platform);

}  // namespace rosenets
