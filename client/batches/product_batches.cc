#include "client/batches/product_batches.h"

#include "core/base/status_macros.h"
#include "core/shop/limits.h"
#include "proto/translate/records.h"

namespace rosenets::cli {
namespace {

// `add` puts an item into the request, and returns the message that it made.
template <typename Item, typename Add>
absl::Status SendInBatches(Client& client, const std::vector<Item>& items,
                           v1::UpdateProductsRequest request, Written& written, Add add) {
  size_t bytes = 0;
  for (const Item& item : items) {
    bytes += add(request, item).ByteSizeLong();
    const size_t most_bytes = request.products().empty() ? kBatchBytes : 4 * kBatchBytes;
    if (bytes < most_bytes &&
        request.products_size() + request.shop_products_size() < int{kMaxBatchSize} &&
        &item != &items.back())
      continue;
    ASSIGN_OR_RETURN(const v1::UpdateProductsResponse response, client.UpdateProducts(request));
    written = {response.position(), written.outdated + response.outdated()};
    request.clear_products();
    request.clear_shop_products();
    bytes = 0;
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status SendProducts(Client& client, const std::vector<ProductUpdate>& updates,
                          Written& written, v1::UpdateProductsRequest request) {
  return SendInBatches(client, updates, std::move(request), written,
                       [](auto& batch, const ProductUpdate& update) -> const auto& {
                         return *batch.add_products() = ToMessage(update);
                       });
}

absl::Status SendProducts(Client& client, const std::vector<ShopProduct>& products,
                          Written& written) {
  return SendInBatches(client, products, {}, written,
                       [](auto& batch, const ShopProduct& product) -> const auto& {
                         return *batch.add_shop_products() = ToMessage(product);
                       });
}

}  // namespace rosenets::cli
