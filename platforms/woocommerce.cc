#include "platforms/woocommerce.h"

#include "core/base/status_macros.h"

namespace rosenets {
namespace {

// Plugins add statuses of their own, nearly all for the steps after payment.
PlatformOrder::State WooCommerceState(const std::string& status) {
  for (const char* word : {"cancelled", "refunded", "trash"}) {
    if (status == word) return PlatformOrder::State::kCancelled;
  }
  for (const char* word :
       {"pending", "failed", "on-hold", "draft", "checkout-draft", "auto-draft"}) {
    if (status == word) return PlatformOrder::State::kUnpaid;
  }
  return PlatformOrder::State::kPaid;
}

}  // namespace

std::string FirstWooCommerceId(const nlohmann::json& object,
                               std::initializer_list<const char*> keys, JsonFields& fields) {
  for (const char* key : keys) {
    if (JsonFields::Member(object, key) == false) continue;  // PHP's way to say none.
    std::string id = fields.Text(object, key);
    if (!id.empty() && id != "0") return id;
  }
  return "";
}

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
  read.state = WooCommerceState(read.status);
  const std::optional<absl::Time> updated = time("date_modified_gmt", "date_modified");
  RETURN_IF_ERROR(fields.error());
  read.Finalize(updated.value_or(*order.time));
  return read;
}

}  // namespace rosenets
