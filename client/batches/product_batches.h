// Sends any number of changes to the catalog, in requests that fit the API's limits.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/status/status.h"

#include "client/client.h"
#include "core/products/shop_product.h"

namespace rosenets::cli {

// The size at which a batch of orders is sent. An order of the largest size, 2.8 MB, still fits in
// the request after this many bytes.
inline constexpr size_t kBatchBytes = 256 << 10;

// What the writes of one command came to.
struct Written {
  uint64_t position = 0;  // Of the last.
  uint64_t outdated = 0;  // As in UpdateProductsResponse.
};

// These send any number of updates in batches. Each batch has the flags of `request`.
absl::Status SendProducts(Client& client, const std::vector<ProductUpdate>& updates,
                          Written& written, v1::UpdateProductsRequest request = {});
absl::Status SendProducts(Client& client, const std::vector<ShopProduct>& products,
                          Written& written);

}  // namespace rosenets::cli
