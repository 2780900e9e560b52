#include "platforms/woocommerce.h"

#include <initializer_list>

#include "core/base/status_macros.h"
#include "core/shop/limits.h"
#include "platforms/json_fields.h"
#include "platforms/rules.h"

namespace rosenets {
namespace {

// Returns the first of these members that is set. WooCommerce writes 0 for an id that it does not
// have.
std::string FirstWooCommerceId(const nlohmann::json& object,
                               std::initializer_list<const char*> keys, JsonFields& fields) {
  for (const char* key : keys) {
    if (JsonFields::Member(object, key) == false) continue;  // PHP's way to say none.
    std::string id = fields.Text(object, key);
    if (!id.empty() && id != "0") return id;
  }
  return "";
}

}  // namespace

bool IsWooCommerceOrder(const nlohmann::json& object) {
  return object.contains("line_items") &&
         (object.contains("date_created_gmt") || object.contains("date_created"));
}

absl::StatusOr<PlatformOrder> ReadWooCommerceOrder(const nlohmann::json& object) {
  JsonFields fields;
  const auto time = [&](const char* in_utc, const char* local) {
    const std::optional<absl::Time> exact = fields.Time(object, in_utc);
    return exact ? exact : fields.Time(object, local);
  };
  PlatformOrder read;
  Order& order = read.order;
  order.order_id = FirstWooCommerceId(object, {"number", "id"}, fields);
  fields.Require(!order.order_id.empty(), "number", "is missing");
  order.customer_id = fields.Text(JsonFields::Member(object, "billing"), "email");
  order.time = time("date_created_gmt", "date_created");
  fields.Require(order.time.has_value(), "date_created_gmt", "is missing");
  fields.Require(object.contains("line_items"), "line_items", "is missing");
  for (const nlohmann::json& item : fields.Array(object, "line_items")) {
    const std::string product =
        FirstWooCommerceId(item, {"sku", "variation_id", "product_id", "name"}, fields);
    fields.Require(!product.empty(), "line_items", "has a line with no sku, id or name");
    order.lines.push_back({product, fields.Quantity(item, "quantity").value_or(1)});
    read.titles.push_back(fields.Text(item, "name"));
  }
  read.status = fields.Text(object, "status");
  read.state = OrderStateOf(read.status);
  const std::optional<absl::Time> updated = time("date_modified_gmt", "date_modified");
  RETURN_IF_ERROR(fields.error());
  read.Finalize(updated.value_or(*order.time));
  return read;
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
    update.in_stock = IsInStockStatus(stock).value_or(true);
  } else if (const nlohmann::json& before_v3 = JsonFields::Member(object, "in_stock");
             before_v3.is_boolean()) {
    update.in_stock = before_v3.get<bool>();
  }
  const std::string status = fields.Text(object, "status");
  fields.Require(!status.empty(), "status", "is missing");
  update.hidden = IsHiddenStatus(status).value_or(true) ||
                  IsHiddenVisibility(fields.Text(object, "catalog_visibility"));
  RETURN_IF_ERROR(fields.error());
  RETURN_IF_ERROR(CheckIdLength("id", product.number));
  RETURN_IF_ERROR(CheckLimit("parent_id", product.parent_number.size(), 20, "digits"));
  RETURN_IF_ERROR(CheckProductUpdate(update));
  return product;
}

}  // namespace rosenets
