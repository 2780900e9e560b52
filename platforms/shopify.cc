#include "platforms/shopify.h"

#include <algorithm>
#include <map>

#include "absl/strings/str_cat.h"

#include "core/base/status_macros.h"
#include "core/shop/limits.h"
#include "platforms/json_fields.h"
#include "platforms/rules.h"

namespace rosenets {
namespace {

void ReadShopifyLines(const nlohmann::json& object, JsonFields& fields, PlatformOrder& read) {
  std::map<std::string, int64_t> refunded;  // For old versions, which have no current_quantity.
  for (const nlohmann::json& refund : fields.Array(object, "refunds")) {
    for (const nlohmann::json& item : fields.Array(refund, "refund_line_items")) {
      refunded[fields.Text(item, "line_item_id")] +=
          std::max(fields.Quantity(item, "quantity").value_or(0), 0);
    }
  }
  for (const nlohmann::json& item : fields.Array(object, "line_items")) {
    std::string name = fields.Text(item, "name");
    if (name.empty()) {
      const std::string variant = fields.Text(item, "variant_title");
      name = fields.Text(item, "title") + (variant.empty() ? "" : " - " + variant);
    }
    const std::string sku = fields.Text(item, "sku");
    if (sku.empty() && IsShopifyTip(name, JsonFields::Member(item, "requires_shipping") == true)) {
      ++read.tips;
      continue;
    }
    fields.Require(!sku.empty() || !name.empty(), "line_items", "has a line with no sku or name");
    const int64_t left =
        fields.Quantity(item, "current_quantity")
            .value_or(std::max<int64_t>(
                fields.Quantity(item, "quantity").value_or(1) - refunded[fields.Text(item, "id")],
                0));
    read.order.lines.push_back({sku.empty() ? name : sku, static_cast<int32_t>(left)});
    read.titles.push_back(std::move(name));
  }
}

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
  if (SellsWithoutStock(!untracked, fields.Text(variant, "inventory_policy"))) return true;
  const std::optional<int32_t> units = fields.Quantity(variant, "inventory_quantity");
  return units ? std::optional(*units > 0) : std::nullopt;
}

}  // namespace

bool IsShopifyOrder(const nlohmann::json& object) {
  return object.contains("line_items") &&
         (object.contains("financial_status") ||
          (object.contains("name") && object.contains("created_at")));
}

absl::StatusOr<PlatformOrder> ReadShopifyOrder(const nlohmann::json& object) {
  JsonFields fields;
  PlatformOrder read;
  Order& order = read.order;
  order.order_id = fields.Text(object, "name");
  fields.Require(!order.order_id.empty(), "name", "is missing");
  order.customer_id = fields.Text(
      object.contains("email") ? object : JsonFields::Member(object, "customer"), "email");
  order.time = fields.Time(object, "created_at");
  fields.Require(order.time.has_value(), "created_at", "is missing");
  fields.Require(object.contains("line_items"), "line_items", "is missing");
  ReadShopifyLines(object, fields, read);

  read.status = fields.Text(object, "financial_status");
  read.state = fields.Text(object, "cancelled_at").empty() ? OrderStateOf(read.status)
                                                           : OrderState::kCancelled;
  const std::optional<absl::Time> updated = fields.Time(object, "updated_at");
  RETURN_IF_ERROR(fields.error());
  read.Finalize(updated.value_or(*order.time));
  return read;
}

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
  ProductUpdate shared{
      .title = title,
      .categories = ShopifyCategories(object, fields),
      .hidden = unpublished || (!status.empty() && IsHiddenStatus(status).value_or(true))};
  if (!product.handle.empty()) shared.parent_id = product.handle;

  for (const nlohmann::json& variant : fields.Array(object, "variants")) {
    ProductUpdate& update = product.variants.emplace_back(shared);
    update.product_id = fields.Text(variant, "sku");
    if (update.product_id.empty()) {
      const std::string options = fields.Text(variant, "title");
      update.product_id = options.empty() || options == kShopifyDefaultVariant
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

}  // namespace rosenets
