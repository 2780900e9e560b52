// Reads the orders and products of WooCommerce's REST API, which its webhooks also send. The
// results use the same ids as WooCommerce's CSV exports.
#pragma once

#include "absl/status/statusor.h"
#include "nlohmann/json_fwd.hpp"

#include "core/platforms/platform_order.h"
#include "core/platforms/platform_product.h"
#include "core/shop/catalog.h"

namespace rosenets {

bool IsWooCommerceOrder(const nlohmann::json& object);

// The order id is `number`, and the customer id is the billing email. A product id is the first of
// the line's `sku`, `variation_id`, `product_id` and `name` that is set. A refund takes purchases
// back only if it has its `line_items`, which a webhook's has not. Otherwise it lowers the revenue
// of all lines. An InvalidArgument error names the offending JSON member.
absl::StatusOr<PlatformOrder> ReadWooCommerceOrder(const nlohmann::json& object,
                                                   const CountsAsPaid& counts_as_paid = {});

// A variation is delivered separately, and becomes a product that has only its parent's id and this
// one variant. An InvalidArgument error names the offending JSON member.
absl::StatusOr<PlatformProduct> ReadWooCommerceProduct(const nlohmann::json& object);

// The API gives a category's bare name, where the export has its path, such as "Clothing > Caps".
// This replaces each name by the product's own path that ends in it, or else by the only such path
// in the catalog.
void ExpandCategories(const Catalog& catalog, const ProductIds& ids, ProductUpdate& update);

}  // namespace rosenets
