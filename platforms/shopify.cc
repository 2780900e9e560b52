#include "platforms/shopify.h"

#include <algorithm>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

#include "core/base/status_macros.h"
#include "platforms/json_fields.h"

namespace rosenets {
namespace {

bool IsTip(const nlohmann::json& item, std::string name) {
  std::erase(name, ' ');
  return JsonFields::Member(item, "requires_shipping") != true &&
         absl::StrContains(absl::StrCat(" ", std::string(kShopifyTips), " "),
                           absl::StrCat(" ", absl::AsciiStrToLower(name), " "));
}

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
    if (sku.empty() && IsTip(item, name)) {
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
  if (read.status == "pending" || read.status == "expired")
    read.state = PlatformOrder::State::kUnpaid;
  if (read.status == "refunded" || read.status == "voided" ||
      !fields.Text(object, "cancelled_at").empty()) {
    read.state = PlatformOrder::State::kCancelled;
  }
  const std::optional<absl::Time> updated = fields.Time(object, "updated_at");
  RETURN_IF_ERROR(fields.error());
  read.Finalize(updated.value_or(*order.time));
  return read;
}

}  // namespace rosenets
