// A product, as a platform's API or webhook gives it.
#pragma once

#include <set>
#include <string>

#include "core/platforms/rules.h"
#include "core/products/shop_product.h"

namespace rosenets {

struct PlatformProduct {
  ShopProduct product;             // It has passed CheckShopProduct.
  std::set<std::string> left_out;  // The keys of the prices and links that could not be read.
};

// The record of a product's deletion. It covers the versions up to `until`.
inline ShopProduct DeletedProduct(std::string platform, std::string id, absl::Time until) {
  return {.platform = std::move(platform),
          .own = {.id = std::move(id), .deleted_version = VersionAt(until)}};
}

}  // namespace rosenets
