#include "proto/translate/stored.h"

#include <algorithm>
#include <tuple>

#include "core/base/bytes.h"
#include "proto/translate/records.h"
#include "records/v1/records.pb.h"

namespace rosenets {
namespace {

// Prices are stored with this added, so that zero can mean none and one kMalformedMoney.
constexpr Money kPriceOffset = 2;

// Starts an order that has Order::as_of, which follows it. No other order starts with it.
constexpr std::string_view kAsOfTag = "\x7f";

bool ParseTagged(std::string_view bytes, google::protobuf::Message& message) {
  return message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()));
}

using Amounts = google::protobuf::RepeatedField<uint64_t>;
using AmountOfLine = std::optional<Money> Line::*;

void WriteAmounts(const std::vector<Line>& lines, AmountOfLine amount, Amounts& stored) {
  if (std::ranges::none_of(lines, &std::optional<Money>::has_value, amount)) return;
  for (const Line& line : lines) stored.Add((line.*amount).value_or(-kPriceOffset) + kPriceOffset);
}

bool ReadAmounts(const Amounts& stored, AmountOfLine amount, std::vector<Line>& lines) {
  if (!stored.empty() && stored.size() != std::ssize(lines)) return false;
  for (int i = 0; i < stored.size(); ++i) {
    if (stored[i] > INT64_MAX) return false;
    if (stored[i] > 0) lines[i].*amount = static_cast<Money>(stored[i]) - kPriceOffset;
  }
  return true;
}

bool ReadOrderFields(std::string_view bytes, Order& order) {
  records::v1::OrderFields fields;
  if (!ParseTagged(bytes, fields) || !ReadAmounts(fields.prices(), &Line::price, order.lines) ||
      !ReadAmounts(fields.totals(), &Line::total, order.lines) ||
      (!fields.placements().empty() && fields.placements_size() != std::ssize(order.lines)))
    return false;
  for (int i = 0; i < fields.placements_size(); ++i)
    order.lines[i].placement = fields.placements(i);
  order.currency = fields.currency();
  order.visitor_id = fields.visitor_id();
  order.visitor_erased = fields.visitor_erased();
  order.unpaid = fields.unpaid();
  if (fields.has_source()) order.source = ToSource(fields.source());
  return true;
}

std::string TaggedFieldsOf(const Listing& listing) {
  ProductUpdate tagged{.placeholder = listing.placeholder, .from_orders = listing.from_orders};
  if (listing.former_id) tagged.former_id = true;
  if (listing.not_a_fee) tagged.not_a_fee = true;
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
  if (order.as_of) out.Raw(kAsOfTag).Time(*order.as_of);
  WriteOrder(order, out);
  if (!order.source && !order.unpaid && !HasDetails(order)) return out.Finish();
  records::v1::OrderFields fields;
  WriteAmounts(order.lines, &Line::price, *fields.mutable_prices());
  WriteAmounts(order.lines, &Line::total, *fields.mutable_totals());
  if (!std::ranges::all_of(order.lines, &std::string::empty, &Line::placement)) {
    for (const Line& line : order.lines) fields.add_placements(line.placement);
  }
  fields.set_currency(order.currency);
  fields.set_visitor_id(order.visitor_id);
  fields.set_visitor_erased(order.visitor_erased);
  fields.set_unpaid(order.unpaid);
  if (order.source) *fields.mutable_source() = ToMessage(*order.source);
  return out.Raw(fields.SerializeAsString()).Finish();
}

std::optional<Order> OrderFromBytes(std::string_view bytes) {
  ByteReader in(bytes);
  std::optional<absl::Time> as_of;
  if (bytes.starts_with(kAsOfTag)) {
    in.Raw(kAsOfTag.size());
    as_of = in.Time();
  }
  Order order = ReadOrder(in);
  order.as_of = as_of;
  if (!in.ok() || (!in.done() && !ReadOrderFields(in.rest(), order))) return std::nullopt;
  return order;
}

std::string_view WithoutAsOf(std::string_view order) {
  if (!order.starts_with(kAsOfTag)) return order;
  ByteReader in(order.substr(kAsOfTag.size()));
  in.Time();
  return in.rest();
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
  listing.from_orders = update.from_orders;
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
