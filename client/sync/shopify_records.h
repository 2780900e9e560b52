// Reads the nodes of Shopify's GraphQL Admin API, by giving them the form of its webhooks.
#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "nlohmann/json.hpp"

#include "core/platforms/platform_order.h"
#include "core/products/shop_product.h"

namespace rosenets::cli {

// The node has all of its lines, and the fields of kRefundsQuery in its refunds.
absl::StatusOr<PlatformOrder> ReadShopifyOrderNode(const nlohmann::json& node);

// The node has all of its variants. Returns the product, and then its inventory items that changed
// later than it did.
absl::StatusOr<std::vector<ShopProduct>> ReadShopifyProductNode(const nlohmann::json& node,
                                                                bool headless);

// Follows these members, and gives null where one is missing.
const nlohmann::json& MemberAt(const nlohmann::json& object,
                               std::initializer_list<const char*> path);

}  // namespace rosenets::cli
