// Merges what a webhook or an export says about a product into what was said before.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "core/products/shop_product_table.h"
#include "core/shop/catalog.h"

namespace rosenets {

struct ShopProductChanges {
  std::vector<ProductUpdate> updates;
  uint32_t outdated = 0;                       // The items that were older than the stored ones.
  std::map<std::string, std::string> renamed;  // The new product id for each old one.
};

// Stores a checked product in `table`, and returns the changes to the catalog. Those are the fields
// that `sent` gives, and the fields whose derived value has changed. So an override of any other
// field lasts. A version that is older than the stored one changes nothing.
//
// A product that the table lacks takes its variants from `catalog`, which may be older than the
// table.
ShopProductChanges ApplyShopProduct(const ShopProduct& sent, const Catalog& catalog,
                                    const ProductIds& ids, ShopProductTable& table);

// Returns the entries that these products give by themselves, one for each product id.
std::vector<ProductUpdate> ListingsOf(std::span<const ShopProduct> products);

}  // namespace rosenets
