// What a shop platform says about a product. recommender.proto describes the fields.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"

#include "core/shop/listing.h"

namespace rosenets {

struct ShopItem {
  bool operator==(const ShopItem&) const = default;

  // Unique among the shop's products and variants together.
  std::string id;
  // `hidden` and `in_stock` are the item's own, whatever its parent's. `parent_id` is not used.
  ProductUpdate details;
  uint64_t version = 0;
  uint64_t deleted_version = 0;
  uint64_t export_id = 0;
  // A variant that does not say so has its stock where its product says.
  std::optional<bool> stock_in_parent;
  std::optional<bool> tracked;
  std::string inventory_item_id;
};

struct ShopProduct {
  enum class Action : uint8_t { kUpdate, kCreate, kRestore, kCopy };

  bool operator==(const ShopProduct&) const = default;

  // The name that an export knows it by. Empty if only its platform's id is known.
  const std::string& name() const { return handle.empty() ? own.details.product_id : handle; }
  // Without an id or a name, it only says whether the stock of its variants is tracked.
  bool only_tracking() const { return own.id.empty() && name().empty(); }

  std::string platform;
  std::string shop;
  std::string handle;
  ShopItem own;
  // One that has only its id is known to exist, and has not been described yet.
  std::vector<ShopItem> variants;
  bool complete = false;
  Action action = Action::kUpdate;
  std::vector<std::string> former_ids;  // The oldest first.
};

// InvalidArgument, naming the field and the limit, if the product breaks the API's rules.
absl::Status CheckShopProduct(const ShopProduct& product);

}  // namespace rosenets
