// Reads a shop through WooCommerce's REST API, version 3.
#pragma once

#include <memory>
#include <string>

#include "client/sync/shop_api.h"
#include "client/sync/shop_connection.h"

namespace rosenets::cli {

// `credentials` is "KEY:SECRET". After each request it rests for as long as the shop took, so it
// keeps one of the shop's workers busy for half of the time at most.
absl::StatusOr<std::unique_ptr<ShopApi>> WooCommerceApi(const std::string& url,
                                                        const std::string& credentials,
                                                        Notify notify);

}  // namespace rosenets::cli
