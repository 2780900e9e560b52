#include "core/products/shop_product.h"

#include "core/base/status_macros.h"
#include "core/shop/limits.h"

namespace rosenets {

absl::Status CheckShopProduct(const ShopProduct& product) {
  const auto check = [&](const ShopItem& item) {
    RETURN_IF_ERROR(CheckPlatformId(product.platform, product.shop, item.id));
    RETURN_IF_ERROR(CheckLimit("inventory_item_id", item.inventory_item_id.size(),
                               kMaxPlatformIdBytes, "bytes"));
    RETURN_IF_ERROR(CheckIdLength("product_id", item.details.product_id));
    return CheckProductFields(item.details);
  };
  RETURN_IF_ERROR(CheckIdLength("handle", product.handle));
  RETURN_IF_ERROR(CheckLimit("variants", product.variants.size(), kMaxBatchSize, "entries"));
  RETURN_IF_ERROR(CheckLimit("former_ids", product.former_ids.size(), kMaxFormerIds, "ids"));
  for (const std::string& id : product.former_ids) RETURN_IF_ERROR(CheckId("former_ids", id));
  if (product.only_tracking() && product.variants.empty())
    return absl::InvalidArgumentError("own has neither an id nor a product_id.");
  for (const ShopItem& variant : product.variants) RETURN_IF_ERROR(check(variant));
  return check(product.own);
}

}  // namespace rosenets
