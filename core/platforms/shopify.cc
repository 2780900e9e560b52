#include "core/platforms/shopify.h"

#include <algorithm>
#include <map>

#include "absl/strings/str_cat.h"

#include "core/base/status_macros.h"
#include "core/platforms/json_fields.h"
#include "core/platforms/rules.h"
#include "core/shop/limits.h"

namespace rosenets {
namespace {

// Returns the discounts on the line as it was ordered.
Money ShopifyDiscountOn(const nlohmann::json& item) {
  return std::max({JsonFields::Sum(item, "discount_allocations", "amount"),
                   JsonFields::Amount(item, "total_discount"), Money{0}});
}

// Returns the part of the order's discounts that neither a line nor the shipping has.
Money ShopifyDiscountOfNoLine(const nlohmann::json& object) {
  int64_t rest = JsonFields::Amount(object, "total_discounts");
  for (const char* key : {"line_items", "shipping_lines"}) {
    for (const nlohmann::json& item : JsonFields::Member(object, key))
      rest = AddAmounts(rest, -ShopifyDiscountOn(item));
  }
  return rest;
}

// Returns what a refund gave back beyond its lines, their tax and the shipping.
Money ShopifyRefundOfNoLine(const nlohmann::json& refund, bool taxes_included) {
  int64_t paid_back = 0;
  for (const nlohmann::json& transaction : JsonFields::Member(refund, "transactions")) {
    const nlohmann::json& status = JsonFields::Member(transaction, "status");
    if (JsonFields::Member(transaction, "kind") != "void" && status != "failure" &&
        status != "error")
      paid_back = AddAmounts(paid_back, JsonFields::Amount(transaction, "amount"));
  }
  int64_t explained =
      JsonFields::Sum(refund, "refund_line_items", "subtotal") +
      (taxes_included ? 0 : JsonFields::Sum(refund, "refund_line_items", "total_tax"));
  int64_t discrepancy = 0;
  for (const nlohmann::json& adjustment : JsonFields::Member(refund, "order_adjustments")) {
    int64_t& sum =
        JsonFields::Member(adjustment, "kind") == "shipping_refund" ? explained : discrepancy;
    sum = AddAmounts(sum, -JsonFields::Amount(adjustment, "amount") -
                              JsonFields::Amount(adjustment, "tax_amount"));
  }
  return std::max<int64_t>(paid_back > 0 ? paid_back - explained : discrepancy, 0);
}

// A gift card's money counts when it is spent.
void SetShopifyTotal(const nlohmann::json& item, int64_t ordered, Line& line) {
  if (JsonFields::Member(item, "gift_card") == true) return SetTotal(0, line);
  const std::optional<Money> gross =
      line.price ? Scale(*line.price, line.quantity, 1) : std::nullopt;
  const Money discount = Scale(ShopifyDiscountOn(item), line.quantity, ordered).value_or(0);
  if (gross) SetTotal(std::max<Money>(*gross - discount, 0), line);
}

void ReadShopifyLines(const nlohmann::json& object, JsonFields& fields, PlatformOrder& read) {
  Money deduction = std::max<Money>(ShopifyDiscountOfNoLine(object), 0);
  std::map<std::string, int64_t> refunded;  // For old versions, which have no current_quantity.
  for (const nlohmann::json& refund : fields.Array(object, "refunds")) {
    for (const nlohmann::json& item : fields.Array(refund, "refund_line_items")) {
      refunded[fields.Text(item, "line_item_id")] +=
          std::max(fields.Quantity(item, "quantity").value_or(0), 0);
    }
    deduction = AddAmounts(
        deduction,
        ShopifyRefundOfNoLine(refund, JsonFields::Member(object, "taxes_included") == true));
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
    Line& line = read.order.lines.emplace_back(Line{
        FitId(sku.empty() ? name : sku), static_cast<int32_t>(left), fields.Price(item, "price"),
        fields.Property(item, "properties", "name", kPlacementProperty)});
    SetShopifyTotal(item, fields.Quantity(item, "quantity").value_or(line.quantity), line);
    if (JsonFields::Member(item, "product_exists") == false) {
      if (sku.empty()) read.former_products.push_back(line.product_id);
    } else if (item.contains("variant_inventory_management")) {
      read.tracking.push_back(
          {.details = {.product_id = line.product_id},
           .version = VersionAt(read.order.time),
           .tracked = !fields.OptionalText(item, "variant_inventory_management").empty()});
    }
    read.titles.push_back(std::move(name));
  }
  SpreadDeduction(deduction, read.order.lines);
}

// The path in Shopify's taxonomy, and the shop's own type.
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

// Returns the variant's own picture, or else the product's first.
std::optional<std::string> ShopifyImage(const nlohmann::json& object, const nlohmann::json& variant,
                                        JsonFields& fields) {
  const nlohmann::json& images = JsonFields::Member(object, "images");
  const nlohmann::json& id = JsonFields::Member(variant, "image_id");
  for (const nlohmann::json& image : images) {
    if (!id.is_null() && JsonFields::Member(image, "id") == id) return fields.Link(image, "src");
  }
  const nlohmann::json& main = JsonFields::Member(object, "image");
  if (!main.is_null()) return fields.Link(main, "src");
  if (images.is_array() && !images.empty()) return fields.Link(images[0], "src");
  return images.is_array() || object.contains("image") ? std::optional("") : std::nullopt;
}

// Variants and inventory items are numbered apart from products, so their ids get a letter.
std::string ShopifyId(char kind, const std::string& number) {
  return number.empty() ? "" : kind + number;
}

ShopItem ReadShopifyVariant(const nlohmann::json& variant, ShopItem item, JsonFields& fields) {
  item.id = ShopifyId('v', fields.Text(variant, "id"));
  item.inventory_item_id = ShopifyId('i', fields.Text(variant, "inventory_item_id"));
  ProductUpdate& details = item.details;
  details.product_id = fields.Text(variant, "sku");
  if (details.product_id.empty()) {
    const std::string options = fields.Text(variant, "title");
    details.product_id = details.title.value_or("");
    if (!options.empty() && options != kShopifyDefaultVariant)
      details.product_id += " - " + options;
  }
  details.product_id = FitId(std::move(details.product_id));
  fields.ReadPrice(variant, "price", details);
  // From version 2024-07 on, the API does not say this here.
  if (variant.contains("inventory_management"))
    item.tracked = !fields.Text(variant, "inventory_management").empty();
  if (SellsWithoutStock(/*tracked=*/true, fields.Text(variant, "inventory_policy"))) {
    details.in_stock = true;
  } else if (const std::optional<int32_t> units = fields.Quantity(variant, "inventory_quantity")) {
    details.in_stock = *units > 0;
  }
  return item;
}

}  // namespace

bool IsShopifyOrder(const nlohmann::json& object) {
  return object.contains("line_items") &&
         (object.contains("financial_status") ||
          (object.contains("name") && object.contains("created_at")));
}

absl::StatusOr<PlatformOrder> ReadShopifyOrder(const nlohmann::json& object,
                                               const CountsAsPaid& counts_as_paid) {
  JsonFields fields;
  PlatformOrder read;
  Order& order = read.order;
  order.order_id = FitId(fields.Text(object, "name"));
  fields.Require(!order.order_id.empty(), "name", "is missing");
  order.customer_id = fields.Text(
      object.contains("email") ? object : JsonFields::Member(object, "customer"), "email");
  order.time = fields.Time(object, "created_at");
  fields.Require(order.time.has_value(), "created_at", "is missing");
  fields.Require(object.contains("line_items"), "line_items", "is missing");
  const nlohmann::json& customer = JsonFields::Member(object, "customer");
  read.SetSource(kShopify, fields.OptionalText(object, "id"),
                 {fields.OptionalText(customer, "id"), fields.OptionalText(customer, "email"),
                  fields.OptionalText(object, "contact_email")});
  read.test = JsonFields::Member(object, "test") == true;
  order.currency = fields.OptionalText(object, "currency");
  for (const char* name : {kPrivateVisitorProperty, kVisitorProperty}) {
    if (order.visitor_id.empty())
      order.visitor_id = fields.Property(object, "note_attributes", "name", name);
  }
  ReadShopifyLines(object, fields, read);

  read.status = fields.Text(object, "financial_status");
  read.state = OrderStateOf(read.status).value_or(OrderState::kPaid);
  if (counts_as_paid && counts_as_paid(read.status)) read.state = OrderState::kPaid;
  if (!fields.Text(object, "cancelled_at").empty()) read.state = OrderState::kCancelled;
  const std::optional<absl::Time> updated = fields.Time(object, "updated_at");
  RETURN_IF_ERROR(fields.error());
  read.Finalize(updated.value_or(*order.time));
  const std::optional<absl::Time> processed = JsonFields().Time(object, "processed_at");
  if (processed && WasMoved(*order.time, *processed)) {
    order.time = processed;
    ++order.revision;  // It outranks the same version under the date of the move.
  }
  return read;
}

absl::StatusOr<PlatformProduct> ReadShopifyProduct(const nlohmann::json& object, bool headless) {
  JsonFields fields;
  ShopProduct product{.platform = kShopify,
                      .handle = FitId(fields.Text(object, "handle")),
                      .own = {.id = fields.Text(object, "id"),
                              .version = VersionAt(fields.Time(object, "updated_at"))}};
  const std::string title = fields.Text(object, "title");
  fields.Require(!product.own.id.empty(), "id", "is missing");
  fields.Require(!title.empty(), "title", "is missing");
  fields.Require(object.contains("variants"), "variants", "is missing");
  const std::string status = fields.Text(object, "status");
  const bool unpublished =
      !headless && object.contains("published_at") && fields.Text(object, "published_at").empty();
  product.own.details.hidden =
      unpublished || (!status.empty() && IsHiddenStatus(status).value_or(true));

  ShopItem shared{.details = {.title = title, .categories = ShopifyCategories(object, fields)},
                  .version = product.own.version};
  FitDetails(shared.details);
  if (std::string link = ShopifyLink(fields.Text(object, "handle"));
      !product.handle.empty() && IsLink(link))
    shared.details.url = std::move(link);
  const std::span<const nlohmann::json> variants = fields.Array(object, "variants");
  RETURN_IF_ERROR(CheckLimit("variants", variants.size(), kMaxBatchSize, "entries"));
  for (const nlohmann::json& variant : variants) {
    shared.details.image_url = ShopifyImage(object, variant, fields);
    product.variants.push_back(ReadShopifyVariant(variant, shared, fields));
  }
  // A webhook describes only the first hundred.
  product.complete =
      !variants.empty() && fields.Array(object, "variant_gids").size() <= variants.size();
  RETURN_IF_ERROR(fields.error());
  RETURN_IF_ERROR(CheckShopProduct(product));
  return PlatformProduct{std::move(product), fields.left_out()};
}

absl::StatusOr<PlatformProduct> ReadShopifyInventoryItem(const nlohmann::json& object) {
  JsonFields fields;
  const nlohmann::json& tracked = JsonFields::Member(object, "tracked");
  const ShopItem item{.details = {.product_id = FitId(fields.Text(object, "sku"))},
                      .version = VersionAt(fields.Time(object, "updated_at")),
                      .tracked = tracked == true,
                      .inventory_item_id = ShopifyId('i', fields.Text(object, "id"))};
  fields.Require(!item.inventory_item_id.empty(), "id", "is missing");
  fields.Require(tracked.is_boolean(), "tracked", "must be true or false");
  RETURN_IF_ERROR(fields.error());
  ShopProduct product{.platform = kShopify, .variants = {item}};
  RETURN_IF_ERROR(CheckShopProduct(product));
  return PlatformProduct{std::move(product)};
}

}  // namespace rosenets
