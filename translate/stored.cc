#include "translate/stored.h"

#include <algorithm>
#include <tuple>

#include "core/base/bytes.h"
#include "records/v1/records.pb.h"
#include "translate/records.h"

namespace rosenets {
namespace {

// Prices are stored with this added, so that zero can mean none and one kMalformedMoney.
constexpr Money kPriceOffset = 2;

bool ParseTagged(std::string_view bytes, google::protobuf::Message& message) {
  return message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()));
}

bool ReadOrderFields(std::string_view bytes, Order& order) {
  records::v1::OrderFields fields;
  const auto fits = [&](size_t size) { return size == 0 || size == order.lines.size(); };
  if (!ParseTagged(bytes, fields) || !fits(fields.prices_size()) || !fits(fields.placements_size()))
    return false;
  for (int i = 0; i < fields.prices_size(); ++i) {
    if (fields.prices(i) > INT64_MAX) return false;
    if (fields.prices(i) > 0)
      order.lines[i].price = static_cast<Money>(fields.prices(i)) - kPriceOffset;
  }
  for (int i = 0; i < fields.placements_size(); ++i)
    order.lines[i].placement = fields.placements(i);
  order.currency = fields.currency();
  order.visitor_id = fields.visitor_id();
  order.visitor_erased = fields.visitor_erased();
  if (fields.has_source()) order.source = ToSource(fields.source());
  return true;
}

std::string TaggedFieldsOf(const Listing& listing) {
  ProductUpdate tagged{.placeholder = listing.placeholder};
  if (listing.price) tagged.price = listing.price;
  if (!listing.image_url.empty()) tagged.image_url = listing.image_url;
  if (!listing.url.empty()) tagged.url = listing.url;
  if (listing.parent_only) tagged.parent_only = true;
  if (listing.operator_hides != OperatorHides::kNothing)
    tagged.operator_hides = listing.operator_hides;
  return ToMessage(tagged).SerializeAsString();
}

}  // namespace

std::string OrderToBytes(const Order& order) {
  ByteWriter out;
  WriteOrder(order, out);
  if (!order.source && !HasDetails(order)) return out.Finish();
  records::v1::OrderFields fields;
  if (std::ranges::any_of(order.lines, [](const Line& line) { return line.price.has_value(); })) {
    for (const Line& line : order.lines)
      fields.add_prices(line.price ? *line.price + kPriceOffset : 0);
  }
  if (!std::ranges::all_of(order.lines, &std::string::empty, &Line::placement)) {
    for (const Line& line : order.lines) fields.add_placements(line.placement);
  }
  fields.set_currency(order.currency);
  fields.set_visitor_id(order.visitor_id);
  fields.set_visitor_erased(order.visitor_erased);
  if (order.source) *fields.mutable_source() = ToMessage(*order.source);
  return out.Raw(fields.SerializeAsString()).Finish();
}

std::optional<Order> OrderFromBytes(std::string_view bytes) {
  ByteReader in(bytes);
  Order order = ReadOrder(in);
  if (!in.ok() || (!in.done() && !ReadOrderFields(in.rest(), order))) return std::nullopt;
  return order;
}

std::string ListingToBytes(std::string_view product_id, const Listing& listing) {
  ByteWriter out;
  out.Text(product_id).Flag(listing.in_stock).Text(listing.title).Number(listing.categories.size());
  for (const std::string& category : listing.categories) out.Text(category);
  const std::string tagged = TaggedFieldsOf(listing);
  if (listing.hidden || !listing.parent_id.empty() || !tagged.empty())
    out.Text(listing.parent_id).Flag(listing.hidden).Raw(tagged);
  return out.Finish();
}

std::optional<std::pair<std::string, Listing>> ListingFromBytes(std::string_view bytes) {
  ByteReader in(bytes);
  std::string product_id(in.Text());
  Listing listing{.placeholder = true};
  listing.in_stock = in.Flag();
  listing.title = in.Text();
  listing.categories.resize(in.Count());
  for (std::string& category : listing.categories) category = in.Text();
  if (!in.done()) {
    listing.parent_id = in.Text();
    listing.hidden = in.Flag();
  }
  v1::ProductUpdate tagged;
  if (!in.ok() || !ParseTagged(in.rest(), tagged)) return std::nullopt;
  const ProductUpdate update = ToUpdate(tagged);
  if (!CheckProductFields(update).ok()) return std::nullopt;
  update.ApplyTo(listing);
  return std::pair(std::move(product_id), std::move(listing));
}

std::string ShopProductToBytes(const ShopProduct& product) {
  return ToMessage(product).SerializeAsString();
}

std::optional<ShopProduct> ShopProductFromBytes(std::string_view bytes) {
  v1::ShopProduct message;
  if (!ParseTagged(bytes, message)) return std::nullopt;
  return ToShopProduct(message);
}

}  // namespace rosenets
