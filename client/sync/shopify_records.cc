#include "client/sync/shopify_records.h"

#include "absl/strings/ascii.h"

#include "core/base/status_macros.h"
#include "core/platforms/json_fields.h"
#include "core/platforms/shopify.h"

namespace rosenets::cli {
namespace {

using nlohmann::json;

// Each pair is a member's name in a webhook, and in `node`.
json Renamed(const json& node, std::initializer_list<std::pair<const char*, const char*>> names) {
  json object = json::object();
  for (const auto& [name, in_node] : names) object[name] = JsonFields::Member(node, in_node);
  return object;
}

template <typename Convert>
json Each(const json& list, Convert convert) {
  json converted = json::array();
  for (const json& entry : list) converted.push_back(convert(entry));
  return converted;
}

const json& AmountOf(const json& node, const char* name) {
  return MemberAt(node, {name, "shopMoney", "amount"});
}

json PropertiesOf(const json& node) {
  return Each(JsonFields::Member(node, "customAttributes"), [](const json& attribute) {
    return Renamed(attribute, {{"name", "key"}, {"value", "value"}});
  });
}

json DiscountsOf(const json& node) {
  return Each(JsonFields::Member(node, "discountAllocations"), [](const json& part) {
    return json{{"amount", AmountOf(part, "allocatedAmountSet")}};
  });
}

json LineOf(const json& node) {
  json line = Renamed(node, {{"sku", "sku"},
                             {"name", "name"},
                             {"quantity", "quantity"},
                             {"current_quantity", "currentQuantity"},
                             {"gift_card", "isGiftCard"},
                             {"requires_shipping", "requiresShipping"}});
  line["price"] = AmountOf(node, "originalUnitPriceSet");
  line["discount_allocations"] = DiscountsOf(node);
  line["properties"] = PropertiesOf(node);
  line["product_exists"] = !JsonFields::Member(node, "product").is_null();
  return line;
}

json RefundOf(const json& node) {
  json refund = json::object();
  // Without all of its lines, it is not known what a refund gave back beyond them.
  if (MemberAt(node, {"refundLineItems", "pageInfo", "hasNextPage"}) == true) return refund;
  refund["transactions"].push_back({{"amount", AmountOf(node, "totalRefundedSet")}});
  refund["refund_line_items"] =
      Each(MemberAt(node, {"refundLineItems", "nodes"}), [](const json& line) {
        return json{{"subtotal", AmountOf(line, "subtotalSet")},
                    {"total_tax", AmountOf(line, "totalTaxSet")}};
      });
  refund["order_adjustments"] =
      Each(MemberAt(node, {"refundShippingLines", "nodes"}), [](const json& line) {
        const auto negated = [&](const char* name) {
          return "-" + JsonFields().OptionalText(MemberAt(line, {name, "shopMoney"}), "amount");
        };
        return json{{"kind", "shipping_refund"},
                    {"amount", negated("subtotalAmountSet")},
                    {"tax_amount", negated("taxAmountSet")}};
      });
  return refund;
}

const json& PictureOf(const json& media) { return MemberAt(media, {"preview", "image", "url"}); }

}  // namespace

const json& MemberAt(const json& object, std::initializer_list<const char*> path) {
  const json* member = &object;
  for (const char* name : path) member = &JsonFields::Member(*member, name);
  return *member;
}

absl::StatusOr<PlatformOrder> ReadShopifyOrderNode(const json& node) {
  json order = Renamed(node, {{"id", "legacyResourceId"},
                              {"name", "name"},
                              {"email", "email"},
                              {"test", "test"},
                              {"currency", "currencyCode"},
                              {"taxes_included", "taxesIncluded"},
                              {"created_at", "createdAt"},
                              {"processed_at", "processedAt"},
                              {"updated_at", "updatedAt"},
                              {"cancelled_at", "cancelledAt"}});
  order["financial_status"] =
      absl::AsciiStrToLower(JsonFields().OptionalText(node, "displayFinancialStatus"));
  order["customer"]["id"] = MemberAt(node, {"customer", "legacyResourceId"});
  order["note_attributes"] = PropertiesOf(node);
  order["total_discounts"] = AmountOf(node, "totalDiscountsSet");
  order["shipping_lines"].push_back(
      {{"discount_allocations", DiscountsOf(JsonFields::Member(node, "shippingLine"))}});
  order["line_items"] = Each(MemberAt(node, {"lineItems", "nodes"}), LineOf);
  order["refunds"] = Each(JsonFields::Member(node, "refunds"), RefundOf);
  return ReadShopifyOrder(order);
}

absl::StatusOr<std::vector<ShopProduct>> ReadShopifyProductNode(const json& node, bool headless) {
  json product = Renamed(node, {{"id", "legacyResourceId"},
                                {"title", "title"},
                                {"handle", "handle"},
                                {"status", "status"},
                                {"product_type", "productType"},
                                {"published_at", "publishedAt"},
                                {"updated_at", "updatedAt"}});
  product["category"]["full_name"] = MemberAt(node, {"category", "fullName"});
  const json& picture = PictureOf(JsonFields::Member(node, "featuredMedia"));
  product["image"]["src"] = picture.is_null() ? json("") : picture;
  product["variants"] = json::array();
  std::vector<ShopProduct> records(1);
  for (const json& one : MemberAt(node, {"variants", "nodes"})) {
    json& variant = product["variants"].emplace_back(
        Renamed(one, {{"id", "legacyResourceId"},
                      {"sku", "sku"},
                      {"title", "title"},
                      {"price", "price"},
                      {"inventory_policy", "inventoryPolicy"},
                      {"inventory_quantity", "inventoryQuantity"}}));
    json item =
        Renamed(JsonFields::Member(one, "inventoryItem"),
                {{"id", "legacyResourceId"}, {"tracked", "tracked"}, {"updated_at", "updatedAt"}});
    variant["inventory_item_id"] = item["id"];
    if (item["tracked"].is_boolean())
      variant["inventory_management"] = item["tracked"] == true ? "shopify" : "";
    for (const json& media : MemberAt(one, {"media", "nodes"})) {
      if (PictureOf(media).is_null()) continue;
      variant["image_id"] = variant["id"];
      product["images"].push_back({{"id", variant["id"]}, {"src", PictureOf(media)}});
    }
    if (JsonFields().Time(item, "updated_at") <= JsonFields().Time(product, "updated_at")) continue;
    item["sku"] = variant["sku"];
    ASSIGN_OR_RETURN(PlatformProduct tracking, ReadShopifyInventoryItem(item));
    records.push_back(std::move(tracking.product));
  }
  ASSIGN_OR_RETURN(PlatformProduct read, ReadShopifyProduct(product, headless));
  records[0] = std::move(read.product);
  return records;
}

}  // namespace rosenets::cli
