// What a sync asks of a shop platform's API.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/time/time.h"

#include "core/platforms/platform_order.h"
#include "core/products/shop_product.h"

namespace rosenets::cli {

// Every error has its cause and its remedy, and never the key.
class ShopApi {
 public:
  // How many ids a sync asks about at once.
  static constexpr size_t kBatch = 50;

  struct Shop {
    std::string platform;
    std::string name;  // As its webhooks give it.
    absl::Time now;    // By its clock.
    // Set if the key cannot see the orders that were placed before this.
    std::optional<absl::Time> visible_since;
  };

  struct Listed {
    uint64_t id;
    absl::Time changed;
    bool lacks_detail = false;  // Whether a webhook or a file would have told less of this version.
  };

  struct Filter {
    std::optional<absl::Time> changed_since;
    std::optional<absl::Time> placed_since;  // Only for orders.
  };

  // `total` is zero if the shop does not tell it.
  using VisitListed = absl::FunctionRef<absl::Status(const Listed&, uint64_t total)>;

  template <typename Record>
  struct Read {
    uint64_t id;
    absl::StatusOr<Record> record;  // An error says why this one cannot be understood.
  };
  using Orders = std::vector<Read<PlatformOrder>>;
  // Each product with all its variants, and then what else the shop says of those.
  using Products = std::vector<Read<std::vector<ShopProduct>>>;

  virtual ~ShopApi() = default;

  // Checks the key. Call it before the rest.
  virtual absl::StatusOr<Shop> Open() = 0;

  // These visit every record that exists throughout the listing. With `changed_since`, they also
  // visit those that have gone to the trash.
  virtual absl::Status ListOrders(const Filter& filter, VisitListed visit) = 0;
  virtual absl::Status ListProducts(const Filter& filter, VisitListed visit) = 0;

  // These leave out a record that the shop does not have, or has in the trash.
  virtual absl::StatusOr<Orders> ReadOrders(std::span<const uint64_t> ids) = 0;
  virtual absl::StatusOr<Products> ReadProducts(std::span<const uint64_t> ids) = 0;

  // Whether the shop has an order that ReadOrders() left out. It takes a request of its own.
  virtual absl::StatusOr<bool> HasUnlistedOrder(uint64_t /*id*/) { return false; }

  // Creates the missing webhooks to `url`, and switches on those that the shop has disabled.
  // Returns how many of both. `secrets` are the server's.
  virtual absl::StatusOr<int> RepairWebhooks(const std::string& url,
                                             std::span<const std::string> secrets) = 0;
};

}  // namespace rosenets::cli
