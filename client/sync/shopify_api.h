// Reads a shop through Shopify's GraphQL Admin API.
#pragma once

#include <memory>
#include <string>

#include "client/sync/shop_api.h"
#include "client/sync/shop_connection.h"

namespace rosenets::cli {

// `credentials` is as in ShopifyGraphQl, and `headless` as in ReadShopifyProduct.
absl::StatusOr<std::unique_ptr<ShopApi>> ShopifyApi(const std::string& domain,
                                                    const std::string& credentials, bool headless,
                                                    Notify notify);

}  // namespace rosenets::cli
