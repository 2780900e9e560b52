#include "platforms/products.h"

#include "absl/strings/str_cat.h"

#include "core/base/status_macros.h"
#include "core/shop/check_id.h"
#include "core/shop/limits.h"
#include "platforms/json_fields.h"
#include "platforms/woocommerce.h"

namespace rosenets {
namespace {

// An export gives one or the other, so a filter by either must go on working.
std::optional<std::vector<std::string>> ShopifyCategories(const nlohmann::json& object,
                                                          JsonFields& fields) {
  if (!object.contains("category") && !object.contains("product_type")) return std::nullopt;
  std::vector<std::string> categories = {
      fields.Text(JsonFields::Member(object, "category"), "full_name")};
  std::erase(categories, "Uncategorized");
  categories.push_back(fields.Text(object, "product_type"));
  std::erase(categories, "");
  return categories;
}

// Newer versions of the API do not say whether stock is tracked, and then it is taken to be.
std::optional<bool> ShopifyStock(const nlohmann::json& variant, JsonFields& fields) {
  const bool untracked = variant.contains("inventory_management") &&
                         fields.Text(variant, "inventory_management").empty();
  if (untracked || fields.Text(variant, "inventory_policy") == "continue") return true;
  const std::optional<int32_t> units = fields.Quantity(variant, "inventory_quantity");
  return units ? std::optional(*units > 0) : std::nullopt;
}

}  // namespace

absl::StatusOr<ShopifyProduct> ReadShopifyProduct(const nlohmann::json& object) {
  JsonFields fields;
  ShopifyProduct product{.number = fields.Text(object, "id"),
                         .updated = fields.Time(object, "updated_at"),
                         .handle = fields.Text(object, "handle")};
  const std::string title = fields.Text(object, "title");
  fields.Require(!product.number.empty(), "id", "is missing");
  RETURN_IF_ERROR(CheckIdLength("id", product.number));
  fields.Require(!title.empty(), "title", "is missing");
  fields.Require(object.contains("variants"), "variants", "is missing");
  const std::string status = fields.Text(object, "status");
  const bool unpublished =
      object.contains("published_at") && fields.Text(object, "published_at").empty();
  ProductUpdate shared{.title = title,
                       .categories = ShopifyCategories(object, fields),
                       .hidden = unpublished || (!status.empty() && status != "active")};
  if (!product.handle.empty()) shared.parent_id = product.handle;

  for (const nlohmann::json& variant : fields.Array(object, "variants")) {
    ProductUpdate& update = product.variants.emplace_back(shared);
    update.product_id = fields.Text(variant, "sku");
    if (update.product_id.empty()) {
      const std::string options = fields.Text(variant, "title");
      update.product_id = options.empty() || options == "Default Title"
                              ? title
                              : absl::StrCat(title, " - ", options);
    }
    update.in_stock = ShopifyStock(variant, fields);
    RETURN_IF_ERROR(fields.error());
    RETURN_IF_ERROR(CheckProductUpdate(update));
    RETURN_IF_ERROR(
        CheckLimit("variants", product.variants.size(), kMaxBatchSize, "entries or more"));
  }
  product.has_all_variants = !product.variants.empty() &&
                             fields.Array(object, "variant_gids").size() <= product.variants.size();
  RETURN_IF_ERROR(fields.error());
  return product;
}

absl::StatusOr<WooCommerceProduct> ReadWooCommerceProduct(const nlohmann::json& object) {
  JsonFields fields;
  WooCommerceProduct product{.number = FirstWooCommerceId(object, {"id"}, fields),
                             .updated = fields.Time(object, "date_modified_gmt")};
  fields.Require(!product.number.empty(), "id", "is missing");
  const std::string type = fields.Text(object, "type");
  if (type.empty() || type.ends_with("variation"))
    product.parent_number = FirstWooCommerceId(object, {"parent_id"}, fields);

  ProductUpdate& update = product.update;
  update.product_id = FirstWooCommerceId(object, {"sku", "id"}, fields);
  if (std::string name = fields.Text(object, "name"); !name.empty()) update.title = std::move(name);
  if (object.contains("categories") && product.parent_number.empty()) {
    update.categories.emplace();
    for (const nlohmann::json& category : fields.Array(object, "categories"))
      update.categories->push_back(fields.Text(category, "name"));
    std::erase(*update.categories, "");
  }
  if (const std::string stock = fields.Text(object, "stock_status"); !stock.empty()) {
    update.in_stock = stock != "outofstock";
  } else if (const nlohmann::json& before_v3 = JsonFields::Member(object, "in_stock");
             before_v3.is_boolean()) {
    update.in_stock = before_v3.get<bool>();
  }
  const std::string status = fields.Text(object, "status");
  fields.Require(!status.empty(), "status", "is missing");
  update.hidden = status != "publish" || fields.Text(object, "catalog_visibility") == "hidden";
  RETURN_IF_ERROR(fields.error());
  RETURN_IF_ERROR(CheckIdLength("id", product.number));
  RETURN_IF_ERROR(CheckLimit("parent_id", product.parent_number.size(), 20, "digits"));
  RETURN_IF_ERROR(CheckProductUpdate(update));
  return product;
}

}  // namespace rosenets
