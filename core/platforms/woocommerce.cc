#include "core/platforms/woocommerce.h"

#include <algorithm>
#include <array>
#include <initializer_list>
#include <map>

#include "absl/strings/numbers.h"

#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/platforms/json_fields.h"
#include "core/platforms/rules.h"
#include "core/shop/limits.h"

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

// `price` is what it costs at this moment, so only a sale with dates needs the other prices.
void ReadWooCommercePrice(const nlohmann::json& object, JsonFields& fields,
                          ProductUpdate& details) {
  JsonFields lenient;
  const Price::Sale sale{lenient.Price(object, "sale_price").value_or(kMalformedMoney),
                         lenient.Time(object, "date_on_sale_from_gmt"),
                         lenient.Time(object, "date_on_sale_to_gmt")};
  const std::optional<Money> regular = lenient.Price(object, "regular_price");
  if (regular && sale.amount != kMalformedMoney && (sale.start || sale.end))
    details.price = Price{*regular, sale};
  for (const char* key : {"price", "sale_price", "regular_price"}) {
    if (!details.price.value_or(std::nullopt)) fields.ReadPrice(object, key, details);
  }
}

// A plugin's status may stand before the payment or after it, whatever it is called.
OrderState WooCommerceState(const nlohmann::json& object, const std::string& status) {
  const std::optional<OrderState> named = OrderStateOf(status);
  const bool is_own =
      std::ranges::count(std::array{"pending", "on-hold", "failed", "checkout-draft", "processing",
                                    "completed", ""},
                         status) > 0;
  if (is_own || named == OrderState::kCancelled) return named.value_or(OrderState::kPaid);
  // Cash on delivery has no date of payment until the order is completed.
  if (named == OrderState::kPaid && JsonFields::Member(object, "payment_method") == "cod")
    return *named;
  if (!object.contains("date_paid") && !object.contains("date_paid_gmt"))
    return named.value_or(OrderState::kUnpaid);
  JsonFields fields;
  const bool paid =
      !(fields.OptionalText(object, "date_paid") + fields.OptionalText(object, "date_paid_gmt"))
           .empty();
  return paid ? OrderState::kPaid : OrderState::kUnpaid;
}

struct WooCommerceRefund {
  int64_t units = 0;
  int64_t amount = 0;  // Without tax.
};

struct WooCommerceRefunds {
  std::map<std::string, WooCommerceRefund> of_line;  // By the line's id.
  int64_t of_no_line = 0;                            // With tax.
};

// An order has only each refund's total, unless a sync has added its lines. All amounts are
// negative there.
WooCommerceRefunds ReadWooCommerceRefunds(const nlohmann::json& object, JsonFields& fields) {
  WooCommerceRefunds refunds;
  for (const nlohmann::json& refund : JsonFields::Member(object, "refunds")) {
    int64_t rest = -JsonFields::Amount(refund, "total");
    for (const char* lines : {"line_items", "shipping_lines", "fee_lines"}) {
      for (const char* part : {"total", "total_tax"})
        rest = AddAmounts(rest, JsonFields::Sum(refund, lines, part));
    }
    refunds.of_no_line = AddAmounts(refunds.of_no_line, std::max<int64_t>(rest, 0));
    for (const nlohmann::json& item : fields.Array(refund, "line_items")) {
      WooCommerceRefund& line =
          refunds.of_line[fields.Property(item, "meta_data", "key", "_refunded_item_id")];
      line.units += std::abs(fields.Quantity(item, "quantity").value_or(0));
      line.amount = AddAmounts(line.amount, std::abs(JsonFields::Amount(item, "total")));
    }
  }
  return refunds;
}

void ReadWooCommerceLines(const nlohmann::json& object, JsonFields& fields, PlatformOrder& read) {
  WooCommerceRefunds refunds = ReadWooCommerceRefunds(object, fields);
  for (const nlohmann::json& item : fields.Array(object, "line_items")) {
    const std::string product =
        FitId(FirstWooCommerceId(item, {"sku", "variation_id", "product_id", "name"}, fields));
    fields.Require(!product.empty(), "line_items", "has a line with no sku, id or name");
    Line& line = read.order.lines.emplace_back(
        Line{product, fields.Quantity(item, "quantity").value_or(1), fields.Price(item, "price"),
             fields.Property(item, "meta_data", "key", kPlacementProperty)});
    const WooCommerceRefund refund = refunds.of_line[fields.OptionalText(item, "id")];
    if (refund.units > 0)
      line.quantity = static_cast<int32_t>(std::max<int64_t>(line.quantity - refund.units, 0));
    if (const std::optional<Money> total = fields.Price(item, "total"))
      SetTotal(std::max<Money>(*total - refund.amount, 0), line);
    if (JsonFields::Member(item, "product_id") == 0 &&
        FirstWooCommerceId(item, {"sku", "variation_id"}, fields).empty())
      read.former_products.push_back(product);
    read.titles.push_back(DecodeEntities(fields.Text(item, "name")));
  }
  // The lines' totals have no tax in them.
  const int64_t refunded = refunds.of_no_line;
  const int64_t net = JsonFields::Sum(object, "line_items", "total");
  const int64_t gross = AddAmounts(net, JsonFields::Sum(object, "line_items", "total_tax"));
  SpreadDeduction(Scale(refunded, net, gross).value_or(refunded), read.order.lines);
}

std::optional<std::string> WooCommerceImage(const nlohmann::json& object, JsonFields& fields) {
  const nlohmann::json& images = JsonFields::Member(object, "images");
  if (!images.is_array()) return fields.Link(JsonFields::Member(object, "image"), "src");
  return images.empty() ? "" : fields.Link(images[0], "src");
}

// A product that is created as scheduled has the date of its publication as that of its last
// change. Every edit until then is newer all the same.
uint64_t WooCommerceVersion(const nlohmann::json& object, JsonFields& fields) {
  const std::optional<absl::Time> changed = fields.Time(object, "date_modified_gmt");
  const bool is_first = JsonFields::Member(object, "status") == "future" &&
                        changed == JsonFields().Time(object, "date_created_gmt");
  return is_first ? 1 : VersionAt(changed);
}

ShopItem ReadWooCommerceItem(const nlohmann::json& object, JsonFields& fields) {
  ShopItem item{.id = FirstWooCommerceId(object, {"id"}, fields),
                .version = WooCommerceVersion(object, fields)};
  fields.Require(!item.id.empty(), "id", "is missing");
  ProductUpdate& details = item.details;
  details.product_id = FitId(FirstWooCommerceId(object, {"sku", "id"}, fields));
  if (const std::string name = fields.Text(object, "name"); !name.empty())
    details.title = DecodeEntities(name);
  if (const std::string stock = fields.Text(object, "stock_status"); !stock.empty()) {
    details.in_stock = IsInStockStatus(stock).value_or(true);
  } else if (const nlohmann::json& before_v3 = JsonFields::Member(object, "in_stock");
             before_v3.is_boolean()) {
    details.in_stock = before_v3.get<bool>();
  }
  const std::string status = fields.Text(object, "status");
  fields.Require(!status.empty(), "status", "is missing");
  details.hidden = IsHiddenStatus(status).value_or(true) ||
                   IsHiddenVisibility(fields.Text(object, "catalog_visibility"));
  ReadWooCommercePrice(object, fields, details);
  // Nobody can buy these. An external or a grouped product has no price of its own.
  const std::string type = fields.Text(object, "type");
  const bool unpriced =
      (type == "simple" || type == "variation") && details.price && !*details.price;
  if (unpriced || !fields.OptionalText(object, "post_password").empty()) details.hidden = true;
  details.image_url = WooCommerceImage(object, fields);
  details.url = fields.Link(object, "permalink");
  return item;
}

std::string PathOfCategory(const std::string& name, const Listing& own, const Catalog& catalog) {
  const std::string ending = " > " + name;
  const auto fits = [&](const std::string& path) { return path == name || path.ends_with(ending); };
  if (const auto path = std::ranges::find_if(own.categories, fits); path != own.categories.end())
    return *path;
  const std::string* found = nullptr;
  for (const Product product : catalog.products()) {
    for (const std::string& path : catalog.Find(product).categories) {
      if (!fits(path)) continue;
      if (found != nullptr && *found != path) return name;
      found = &path;
    }
  }
  return found != nullptr ? *found : name;
}

}  // namespace

bool IsWooCommerceOrder(const nlohmann::json& object) {
  return object.contains("line_items") &&
         (object.contains("date_created_gmt") || object.contains("date_created"));
}

absl::StatusOr<PlatformOrder> ReadWooCommerceOrder(const nlohmann::json& object,
                                                   const CountsAsPaid& counts_as_paid) {
  JsonFields fields;
  const auto time = [&](const char* in_utc, const char* local) {
    const std::optional<absl::Time> exact = fields.Time(object, in_utc);
    return exact ? exact : fields.Time(object, local);
  };
  PlatformOrder read;
  Order& order = read.order;
  order.order_id = FitId(FirstWooCommerceId(object, {"number", "id"}, fields));
  fields.Require(!order.order_id.empty(), "number", "is missing");
  order.customer_id = fields.Text(JsonFields::Member(object, "billing"), "email");
  order.time = time("date_created_gmt", "date_created");
  fields.Require(order.time.has_value(), "date_created_gmt", "is missing");
  fields.Require(object.contains("line_items"), "line_items", "is missing");
  ReadWooCommerceLines(object, fields, read);
  order.currency = fields.OptionalText(object, "currency");
  order.visitor_id = fields.Property(object, "meta_data", "key", kVisitorProperty);
  const bool anonymized = order.customer_id == kAnonymizedEmail ||
                          fields.Property(object, "meta_data", "key", "_anonymized") == "yes";
  if (anonymized) order.customer_id.clear();
  JsonFields lenient;
  read.SetSource(kWooCommerce, FirstWooCommerceId(object, {"id"}, lenient),
                 {FirstWooCommerceId(object, {"customer_id"}, lenient)});
  if (order.source) order.source->anonymized = anonymized;
  read.status = fields.Text(object, "status");
  read.state = WooCommerceState(object, read.status);
  if (counts_as_paid && counts_as_paid(read.status)) read.state = OrderState::kPaid;
  const std::optional<absl::Time> updated = time("date_modified_gmt", "date_modified");
  RETURN_IF_ERROR(fields.error());
  read.Finalize(updated.value_or(*order.time));
  return read;
}

absl::StatusOr<PlatformProduct> ReadWooCommerceProduct(const nlohmann::json& object) {
  JsonFields fields;
  ShopProduct product{.platform = kWooCommerce};
  ShopItem item = ReadWooCommerceItem(object, fields);
  const std::string type = fields.Text(object, "type");
  const nlohmann::json& manages = JsonFields::Member(object, "manage_stock");
  if (type.empty() || type.ends_with("variation"))
    product.own.id = FirstWooCommerceId(object, {"parent_id"}, fields);
  if (!product.own.id.empty()) {
    item.stock_in_parent = manages == "parent";
    FitDetails(item.details);
    product.variants.push_back(std::move(item));
  } else {
    item.stock_in_parent = manages == true;
    item.details.parent_only = type.starts_with("variable");
    if (object.contains("categories")) {
      std::vector<std::string>& categories = item.details.categories.emplace();
      for (const nlohmann::json& category : fields.Array(object, "categories"))
        categories.push_back(DecodeEntities(fields.Text(category, "name")));
      std::erase(categories, "");
    }
    FitDetails(item.details);
    product.own = std::move(item);
    product.complete = object.contains("variations");
    for (const nlohmann::json& id : fields.Array(object, "variations")) {
      fields.Require(id.is_number_integer(), "variations", "must be an array of ids");
      RETURN_IF_ERROR(fields.error());
      RETURN_IF_ERROR(
          CheckLimit("variations", product.variants.size() + 1, kMaxBatchSize, "entries or more"));
      product.variants.push_back({.id = id.dump()});
    }
  }
  RETURN_IF_ERROR(fields.error());
  RETURN_IF_ERROR(CheckShopProduct(product));
  return PlatformProduct{std::move(product), fields.left_out()};
}

void ExpandCategories(const Catalog& catalog, const ProductIds& ids, ProductUpdate& update) {
  if (!update.categories) return;
  const Listing& own = catalog.Find(ids.Find(update.product_id));
  for (std::string& name : *update.categories) name = PathOfCategory(name, own, catalog);
}

}  // namespace rosenets
