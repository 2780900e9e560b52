// Joins the responses of WooCommerce's REST API into the records that its webhooks would give.
#pragma once

#include <map>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "nlohmann/json.hpp"

#include "core/products/shop_product.h"

namespace rosenets::cli {

// A product names only the last part of each of its categories.
class CategoryTree {
 public:
  void Add(const nlohmann::json& category);
  // Such as "Kitchen > Cutlery". Empty for an unknown id.
  std::string PathOf(const std::string& id) const;

 private:
  struct Category {
    std::string name;
    std::string parent;
  };
  std::map<std::string, Category> categories_;
};

// Returns the product with its variations and the paths of its categories.
absl::StatusOr<ShopProduct> JoinWooCommerceProduct(nlohmann::json product,
                                                   std::span<const nlohmann::json> variations,
                                                   const CategoryTree& categories);

// Gives each of the order's refunds the lines of the one in `refunds` that has its id.
void JoinWooCommerceRefunds(std::span<const nlohmann::json> refunds, nlohmann::json& order);

}  // namespace rosenets::cli
