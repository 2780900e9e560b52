// One version of an order, as a platform's API or webhook gives it.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/time/time.h"

#include "core/platforms/rules.h"
#include "core/products/shop_product.h"
#include "core/shop/order.h"

namespace rosenets {

// Whether a shop counts a status as paid, whatever it usually means. It may be empty.
using CountsAsPaid = std::function<bool(std::string_view status)>;

struct PlatformOrder {
  // Removes the lines with a quantity of zero, and sets `order.cancelled` and `order.revision`. A
  // paid order without any remaining line becomes cancelled.
  //
  // From its highest bit down, the revision holds: 33 bits for `updated` in seconds, 2 bits for the
  // state, 16 bits that grow as fewer units remain, and 12 bits of a hash of the content. Revisions
  // are stored, so this layout must never change. It also drops bad details.
  void Finalize(absl::Time updated);

  // Returns the highest revision of a version from this second or an earlier one.
  static uint64_t LastRevisionAt(absl::Time time);

  // Sets the order's source. Ids that are empty or too long are left out.
  void SetSource(std::string platform, std::string id, std::vector<std::string> other_customer_ids);

  // What the lines say of their products, for UpdateProducts::from_orders. A title tells a fee from
  // a product.
  std::vector<ProductUpdate> TitlesOfProducts() const;

  // The order uses the same ids as the platform's CSV export, and is cancelled unless `state` is
  // kPaid. It has not been validated with CheckOrder.
  Order order;
  OrderState state = OrderState::kPaid;
  std::string status;               // The platform's own word.
  std::vector<std::string> titles;  // One for each of `order.lines`.
  uint64_t tips = 0;                // The number of lines left out as tips.
  bool test = false;                // Whether it was paid through a test gateway.
  // The lines that stand under their names because the shop has no such product. They must not
  // become products to list.
  std::vector<std::string> former_products;
  std::vector<ShopItem> tracking;  // What the lines say about whether their stock is tracked.
};

// The record of an order's deletion. It covers the versions up to `until`.
Order DeletedOrder(std::string platform, std::string shop, std::string id, absl::Time until);

}  // namespace rosenets
