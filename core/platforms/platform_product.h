// A product, as a platform's API or webhook gives it.
#pragma once

#include <set>
#include <string>

#include "core/products/shop_product.h"

namespace rosenets {

struct PlatformProduct {
  ShopProduct product;             // It has passed CheckShopProduct.
  std::set<std::string> left_out;  // The keys of the prices and links that could not be read.
};

}  // namespace rosenets
