#include "storage/disk/format.h"

#include <algorithm>
#include <tuple>

#include "fmt/format.h"
#include "google/protobuf/unknown_field_set.h"

#include "core/base/bytes.h"
#include "core/base/hash.h"
#include "core/products/shop_product_table.h"
#include "core/shop/order.h"
#include "proto/translate/stored.h"
#include "records/v1/records.pb.h"

namespace rosenets {
namespace {

bool Parse(std::string_view bytes, google::protobuf::Message& message) {
  return message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()));
}

}  // namespace

std::optional<Merge> Merge::FromBytes(std::string_view bytes) {
  ByteReader in(bytes);
  const Merge merge{in.Hash(), in.Hash()};
  return in.done() ? std::optional(merge) : std::nullopt;
}

std::string Merge::ToBytes() const { return ByteWriter().Hash(low).Hash(high).Finish(); }

std::string MergesPrefix(const CustomerKey& low) {
  return ByteWriter().Raw(kMergePrefix).Hash(low).Finish();
}

std::string MergeKey(const Merge& merge) { return std::string(kMergePrefix) + merge.ToBytes(); }

absl::StatusOr<Merge> DecodeMergeKey(std::string_view key) {
  const std::optional<Merge> merge = Merge::FromBytes(key.substr(kMergePrefix.size()));
  if (!merge) return Damaged("a merge's key cannot be decoded");
  return *merge;
}

std::string FieldTimesKey(std::string_view product_id) {
  return ByteWriter().Raw(kFieldTimesPrefix).Raw(product_id).Finish();
}

std::string EncodeFieldTimes(const FieldTimes& times) {
  ByteWriter out;
  for (const auto& [letter, time] : times) out.Raw({&letter, 1}).Time(time);
  return out.Finish();
}

FieldTimes DecodeFieldTimes(std::string_view value) {
  FieldTimes times;
  for (ByteReader in(value); in.ok() && !in.rest().empty();) {
    const char letter = in.Raw(1)[0];
    const absl::Time time = in.Time();
    if (in.ok()) times[letter] = time;
  }
  return times;
}

std::optional<ErasureMark> ErasureMark::FromBytes(std::string_view bytes) {
  ByteReader in(bytes);
  ErasureMark mark{in.Hash()};
  if (!in.rest().empty()) mark.customer_erased = in.Time();
  return in.done() ? std::optional(mark) : std::nullopt;
}

std::string ErasureMark::ToBytes() const { return ByteWriter().Hash(hash).Raw(value()).Finish(); }

std::string ErasureMark::key() const {
  return ByteWriter().Raw(kErasurePrefix).Hash(hash).Finish();
}

std::string ErasureMark::value() const {
  return customer_erased ? ByteWriter().Time(*customer_erased).Finish() : "";
}

std::string ListingKey(std::string_view product_id) {
  return ByteWriter().Raw(kListingPrefix).Text(product_id).Finish();
}

std::string ShopProductKey(const ShopProduct& product) {
  return std::string(kShopProductPrefix) + ShopProductTable::KeyOf(product);
}

std::string OrdersPrefix(const CustomerKey& customer) {
  return ByteWriter().Raw(kOrderPrefix).Hash(customer).Finish();
}

std::string OrderKey(const CustomerKey& customer, const OrderHash& order) {
  return OrdersPrefix(customer).append(order.data(), order.size());
}

absl::StatusOr<ErasureMark> DecodeErasure(std::string_view key, std::string_view value) {
  key.remove_prefix(kErasurePrefix.size());
  const std::optional<ErasureMark> mark = ErasureMark::FromBytes(std::string(key).append(value));
  if (!mark || key.size() != mark->hash.size()) return Damaged("an erasure mark cannot be decoded");
  return *mark;
}

absl::StatusOr<std::pair<CustomerKey, OrderHash>> DecodeOrderKey(std::string_view key) {
  ByteReader in(key);
  in.Raw(kOrderPrefix.size());
  const std::pair<CustomerKey, OrderHash> parts{in.Hash(), in.Hash()};
  return Checked(in, "an order's key", parts);
}

std::string EncodeOrder(const Order& order) { return OrderToBytes(order); }

absl::StatusOr<Order> DecodeOrder(std::string_view value) {
  std::optional<Order> order = OrderFromBytes(value);
  if (!order || !order->time) return Damaged("an order cannot be decoded");
  return *std::move(order);
}

std::string EncodeListing(std::string_view product_id, const Listing& listing) {
  return ListingToBytes(product_id, listing);
}

absl::StatusOr<std::pair<std::string, Listing>> DecodeListing(std::string_view value) {
  std::optional<std::pair<std::string, Listing>> entry = ListingFromBytes(value);
  if (!entry) return Damaged("a catalog entry cannot be decoded");
  return *std::move(entry);
}

std::string EncodeShopProduct(const ShopProduct& product) { return ShopProductToBytes(product); }

absl::StatusOr<ShopProduct> DecodeShopProduct(std::string_view value) {
  std::optional<ShopProduct> product = ShopProductFromBytes(value);
  if (!product || !CheckShopProduct(*product).ok())
    return Damaged("a shop's product cannot be decoded");
  return *std::move(product);
}

std::string EncodeMergeTime(absl::Time time) {
  records::v1::MergeFields fields;
  fields.set_time(absl::ToUnixMicros(time));
  return fields.SerializeAsString();
}

absl::Time DecodeMergeTime(std::string_view value) {
  records::v1::MergeFields fields;
  return absl::FromUnixMicros(Parse(value, fields) ? fields.time() : 0);
}

bool IsInDigest(std::string_view key) {
  return key != kStateKey && key != kPurgeKey && key != kExperimentsKey &&
         !key.starts_with(kFieldTimesPrefix[0]) && !key.starts_with(kOrderIndexPrefix) &&
         !key.starts_with(kEventPrefix);
}

uint64_t HashRecord(std::string_view key, std::string_view value) {
  if (key.starts_with(kOrderPrefix)) value = WithoutAsOf(value);
  const bool is_time = key.starts_with(kMergePrefix) || key.starts_with(kErasurePrefix);
  return Mix(HashText(key), HashText(is_time ? "" : value));
}

}  // namespace rosenets
