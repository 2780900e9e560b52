// Recognises a shop's product among the stored ones, although its ids, SKUs or shop address may
// have changed.
#pragma once

#include <vector>

#include "core/products/shop_product_table.h"

namespace rosenets {

// The one to keep comes first.
std::vector<const ShopProduct*> FindStoredRecords(const ShopProductTable& table,
                                                  const ShopProduct& sent);

}  // namespace rosenets
