// Sends what a sync has read to the server.
#pragma once

#include <string>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/status/statusor.h"

#include "client/client.h"
#include "core/products/shop_product.h"
#include "core/shop/order.h"

namespace rosenets::cli {

// These take any number. They return once all is on disk.
class StoreWriter {
 public:
  struct Outcome {
    uint64_t stored = 0;                  // Those that were new or changed.
    std::vector<std::string> rejections;  // One sentence each. An order that is too old is none.
  };

  explicit StoreWriter(Client* client) : client_(*client) {}

  absl::StatusOr<Outcome> SendOrders(std::vector<Order> orders);
  absl::Status SendProducts(const std::vector<ShopProduct>& products);
  // Of PlatformOrder::TitlesOfProducts(). It sends each product's once.
  absl::Status SendTitles(std::vector<ProductUpdate> titles);
  // Hides the products that have sold, but that nothing has described. Returns how many.
  absl::StatusOr<uint64_t> HideUndescribed();

 private:
  Client& client_;
  absl::flat_hash_set<std::string> titled_;
};

}  // namespace rosenets::cli
