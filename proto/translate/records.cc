#include "proto/translate/records.h"

#include <utility>

namespace rosenets {
namespace {

std::optional<Money> ToPrice(const std::string& text) {
  if (text.empty()) return std::nullopt;
  return ParseMoney(text).value_or(kMalformedMoney);
}

std::optional<Price> PriceIn(const v1::ProductUpdate& message) {
  const std::optional<Money> regular = ToPrice(message.price());
  if (!regular) return std::nullopt;
  if (!message.has_sale()) return Price{*regular};
  Price::Sale sale{ToPrice(message.sale().price()).value_or(kMalformedMoney)};
  if (message.sale().has_start_time()) sale.start = ToTime(message.sale().start_time());
  if (message.sale().has_end_time()) sale.end = ToTime(message.sale().end_time());
  return Price{*regular, sale};
}

void FillPrice(const std::optional<Price>& price, v1::ProductUpdate& message) {
  message.set_price(price ? FormatMoney(price->regular) : "");
  if (!price || !price->sale) return;
  v1::Sale& sale = *message.mutable_sale();
  sale.set_price(FormatMoney(price->sale->amount));
  if (price->sale->start) Fill(*price->sale->start, *sale.mutable_start_time());
  if (price->sale->end) Fill(*price->sale->end, *sale.mutable_end_time());
}

ShopItem ToItem(const v1::ShopItem& message) {
  ShopItem item{.id = message.id(),
                .details = ToUpdate(message.details()),
                .version = message.version(),
                .deleted_version = message.deleted_version(),
                .export_id = message.export_id(),
                .inventory_item_id = message.inventory_item_id()};
  // Whatever an item says is the shop's word.
  if (message.details().has_hidden()) item.details.hidden = message.details().hidden();
  item.details.operator_hides.reset();
  item.details.placeholder = false;
  item.details.not_a_fee.reset();
  item.details.as_of = item.details.catalog_time = std::nullopt;
  if (message.has_stock_in_parent()) item.stock_in_parent = message.stock_in_parent();
  if (message.has_tracked()) item.tracked = message.tracked();
  return item;
}

void FillItem(const ShopItem& item, v1::ShopItem& message) {
  message.set_id(item.id);
  *message.mutable_details() = ToMessage(item.details);
  message.mutable_details()->clear_hiding();
  message.set_version(item.version);
  message.set_deleted_version(item.deleted_version);
  message.set_export_id(item.export_id);
  if (item.stock_in_parent) message.set_stock_in_parent(*item.stock_in_parent);
  if (item.tracked) message.set_tracked(*item.tracked);
  message.set_inventory_item_id(item.inventory_item_id);
}

}  // namespace

absl::Time ToTime(const google::protobuf::Timestamp& time) {
  if (time.nanos() < 0 || time.nanos() > 999'999'999)
    return absl::UniversalEpoch() - absl::Seconds(1);
  return absl::FromUnixSeconds(time.seconds()) + absl::Nanoseconds(time.nanos());
}

Event ToEvent(const v1::Event& message) {
  Event event{message.visitor_id(), message.product_id(), std::nullopt};
  if (v1::EventType_IsValid(message.type()))
    event.type = static_cast<EventType>(std::max<int>(message.type(), 1) - 1);
  if (message.has_event_time()) event.time = ToTime(message.event_time());
  return event;
}

v1::Event ToMessage(const Event& event) {
  v1::Event message;
  message.set_visitor_id(event.visitor_id);
  message.set_product_id(event.product_id);
  message.set_type(static_cast<v1::EventType>(event.type ? static_cast<int>(*event.type) + 1 : -1));
  if (event.time) Fill(*event.time, *message.mutable_event_time());
  return message;
}

void Fill(absl::Time time, google::protobuf::Timestamp& timestamp) {
  const timespec parts = absl::ToTimespec(time);
  timestamp.set_seconds(parts.tv_sec);
  timestamp.set_nanos(static_cast<int32_t>(parts.tv_nsec));
}

Order ToOrder(const v1::Purchase& purchase) {
  Order order{.order_id = purchase.order_id(),
              .customer_id = purchase.customer_id(),
              .revision = purchase.revision(),
              .cancelled = purchase.cancelled(),
              .supersede = purchase.supersede(),
              .currency = purchase.currency(),
              .visitor_id = purchase.visitor_id(),
              .visitor_erased = purchase.visitor_erased(),
              .unpaid = purchase.unpaid()};
  if (purchase.has_as_of()) order.as_of = ToTime(purchase.as_of());
  if (purchase.has_source()) order.source = ToSource(purchase.source());
  if (purchase.has_purchase_time()) order.time = ToTime(purchase.purchase_time());
  order.lines.reserve(purchase.lines_size());
  for (const v1::OrderLine& line : purchase.lines()) {
    order.lines.push_back({line.product_id(), line.has_quantity() ? line.quantity() : 1,
                           ToPrice(line.price()), line.placement(), ToPrice(line.total())});
  }
  return order;
}

v1::Purchase ToPurchase(Order order) {
  v1::Purchase purchase;
  purchase.set_order_id(std::move(order.order_id));
  purchase.set_customer_id(std::move(order.customer_id));
  purchase.set_revision(order.revision);
  purchase.set_cancelled(order.cancelled);
  purchase.set_supersede(order.supersede);
  if (!order.currency.empty()) purchase.set_currency(std::move(order.currency));
  if (!order.visitor_id.empty()) purchase.set_visitor_id(std::move(order.visitor_id));
  purchase.set_visitor_erased(order.visitor_erased);
  purchase.set_unpaid(order.unpaid);
  if (order.as_of) Fill(*order.as_of, *purchase.mutable_as_of());
  if (order.source) *purchase.mutable_source() = ToMessage(*order.source);
  if (order.time) Fill(*order.time, *purchase.mutable_purchase_time());
  for (Line& line : order.lines) {
    v1::OrderLine& out = *purchase.add_lines();
    out.set_product_id(std::move(line.product_id));
    out.set_quantity(line.quantity);
    if (line.price) out.set_price(FormatMoney(*line.price));
    if (line.total) out.set_total(FormatMoney(*line.total));
    if (!line.placement.empty()) out.set_placement(std::move(line.placement));
  }
  return purchase;
}

OrderSource ToSource(const v1::OrderSource& message) {
  return {.platform = message.platform(),
          .shop = message.shop(),
          .id = message.id(),
          .order_id = message.order_id(),
          .anonymized = message.anonymized(),
          .deleted_revision = message.deleted_revision(),
          .restored = message.restored(),
          .only_if_stored = message.only_if_stored(),
          .other_customer_ids = {message.other_customer_ids().begin(),
                                 message.other_customer_ids().end()}};
}

v1::OrderSource ToMessage(const OrderSource& source) {
  v1::OrderSource message;
  message.set_platform(source.platform);
  message.set_shop(source.shop);
  message.set_id(source.id);
  message.set_order_id(source.order_id);
  message.set_anonymized(source.anonymized);
  message.set_deleted_revision(source.deleted_revision);
  message.set_restored(source.restored);
  message.set_only_if_stored(source.only_if_stored);
  message.mutable_other_customer_ids()->Assign(source.other_customer_ids.begin(),
                                               source.other_customer_ids.end());
  return message;
}

ProductUpdate ToUpdate(const v1::ProductUpdate& message) {
  ProductUpdate update{.product_id = message.product_id()};
  if (message.has_in_stock()) update.in_stock = message.in_stock();
  if (message.has_title()) update.title = message.title();
  if (message.has_parent_id()) update.parent_id = message.parent_id();
  if (message.has_hidden() && !message.has_hiding()) update.SetHiddenByOperator(message.hidden());
  const v1::Hiding& hiding = message.hiding();
  if (hiding.has_by_shop()) update.hidden = hiding.by_shop();
  if (hiding.has_by_operator()) {
    update.operator_hides = !hiding.by_operator()    ? OperatorHides::kNothing
                            : hiding.with_variants() ? OperatorHides::kFamily
                                                     : OperatorHides::kProduct;
  }
  if (message.has_price()) update.price.emplace(PriceIn(message));
  if (message.has_image_url()) update.image_url = message.image_url();
  if (message.has_url()) update.url = message.url();
  if (message.has_parent_only()) update.parent_only = message.parent_only();
  update.placeholder = message.placeholder();
  if (hiding.has_not_a_fee()) update.not_a_fee = hiding.not_a_fee();
  if (message.has_former_id()) update.former_id = message.former_id();
  update.from_orders = message.from_orders();
  if (message.has_catalog_time()) update.catalog_time = ToTime(message.catalog_time());
  if (message.has_as_of()) update.as_of = ToTime(message.as_of());
  if (message.clear_categories() || message.categories_size() > 0) {
    update.categories.emplace(message.categories().begin(), message.categories().end());
  }
  return update;
}

v1::ProductUpdate ToMessage(const ProductUpdate& update) {
  v1::ProductUpdate message;
  message.set_product_id(update.product_id);
  if (update.in_stock) message.set_in_stock(*update.in_stock);
  if (update.title) message.set_title(*update.title);
  if (update.parent_id) message.set_parent_id(*update.parent_id);
  if (update.hidden) message.mutable_hiding()->set_by_shop(*update.hidden);
  if (update.operator_hides) {
    message.mutable_hiding()->set_by_operator(update.operator_hides != OperatorHides::kNothing);
    message.mutable_hiding()->set_with_variants(update.operator_hides == OperatorHides::kFamily);
  }
  // In an export, `hidden` says whether anyone hides the product.
  if (message.has_hiding())
    message.set_hidden(message.hiding().by_shop() || message.hiding().by_operator());
  if (update.not_a_fee) message.mutable_hiding()->set_not_a_fee(*update.not_a_fee);
  if (update.price) FillPrice(*update.price, message);
  if (update.image_url) message.set_image_url(*update.image_url);
  if (update.url) message.set_url(*update.url);
  if (update.parent_only) message.set_parent_only(*update.parent_only);
  message.set_placeholder(update.placeholder);
  if (update.former_id) message.set_former_id(*update.former_id);
  message.set_from_orders(update.from_orders);
  if (update.catalog_time) Fill(*update.catalog_time, *message.mutable_catalog_time());
  if (update.as_of) Fill(*update.as_of, *message.mutable_as_of());
  if (update.categories) {
    message.set_clear_categories(true);
    message.mutable_categories()->Assign(update.categories->begin(), update.categories->end());
  }
  return message;
}

ShopProduct ToShopProduct(const v1::ShopProduct& message) {
  ShopProduct product{.platform = message.platform(),
                      .shop = message.shop(),
                      .handle = message.handle(),
                      .own = ToItem(message.own()),
                      .complete = message.complete(),
                      .former_ids = {message.former_ids().begin(), message.former_ids().end()}};
  static_assert(v1::SHOP_ACTION_COPY == static_cast<int>(ShopProduct::Action::kCopy));
  if (v1::ShopAction_IsValid(message.action()))
    product.action = static_cast<ShopProduct::Action>(message.action());
  for (const v1::ShopItem& variant : message.variants())
    product.variants.push_back(ToItem(variant));
  return product;
}

v1::ShopProduct ToMessage(const ShopProduct& product) {
  v1::ShopProduct message;
  message.set_platform(product.platform);
  message.set_shop(product.shop);
  message.set_handle(product.handle);
  FillItem(product.own, *message.mutable_own());
  for (const ShopItem& variant : product.variants) FillItem(variant, *message.add_variants());
  message.set_complete(product.complete);
  message.mutable_former_ids()->Assign(product.former_ids.begin(), product.former_ids.end());
  message.set_action(static_cast<v1::ShopAction>(product.action));
  return message;
}

}  // namespace rosenets
