// The keys and values of the records, which hold what the shop sent. docs/storage.md describes
// them; a new field goes into proto/records/v1/records.proto.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"

#include "core/products/shop_product.h"
#include "core/shop/catalog.h"
#include "core/shop/order.h"
#include "storage/disk/damage.h"
#include "storage/disk/hashes.h"
#include "storage/disk/state.h"

namespace rosenets {

// What an erasure leaves behind: the hash of an order, or the key of a customer with the time.
struct ErasureMark {
  // The form that exports and the log hold.
  static std::optional<ErasureMark> FromBytes(std::string_view bytes);
  std::string ToBytes() const;

  // Its record.
  std::string key() const;
  std::string value() const;

  bool operator==(const ErasureMark&) const = default;

  OrderHash hash;
  std::optional<absl::Time> customer_erased;
};

// Two ids of one customer.
struct Merge {
  Merge(const CustomerKey& one, const CustomerKey& other)
      : low(std::min(one, other)), high(std::max(one, other)) {}
  // Nothing unless these are two hashes.
  static std::optional<Merge> FromBytes(std::string_view bytes);
  std::string ToBytes() const;

  CustomerKey low;
  CustomerKey high;
};

inline constexpr std::string_view kErasurePrefix = "e";
inline constexpr std::string_view kListingPrefix = "l";
inline constexpr std::string_view kMergePrefix = "m";
inline constexpr std::string_view kOrderPrefix = "o";
inline constexpr std::string_view kPurgeKey = "p";  // Present while erased data may be in a file.
inline constexpr std::string_view kStateKey = "s";
inline constexpr std::string_view kTuningKey = "t";  // As EncodeTuning writes it.
inline constexpr std::string_view kShopProductPrefix = "v";
inline constexpr std::string_view kExperimentsKey = "n";
inline constexpr std::string_view kFieldTimesPrefix = "w*";
inline constexpr std::string_view kOrderIndexPrefix = "x";  // See storage/store/order_index.h.
inline constexpr std::string_view kEventPrefix = "y";       // See storage/disk/events.h.
std::string FieldTimesKey(std::string_view product_id);
std::string ListingKey(std::string_view product_id);
std::string ShopProductKey(const ShopProduct& product);
std::string MergesPrefix(const CustomerKey& low);
std::string MergeKey(const Merge& merge);
std::string OrdersPrefix(const CustomerKey& customer);
std::string OrderKey(const CustomerKey& customer, const OrderHash& order);
absl::StatusOr<ErasureMark> DecodeErasure(std::string_view key, std::string_view value);
absl::StatusOr<Merge> DecodeMergeKey(std::string_view key);
absl::StatusOr<std::pair<CustomerKey, OrderHash>> DecodeOrderKey(std::string_view key);

std::string EncodeOrder(const Order& order);
absl::StatusOr<Order> DecodeOrder(std::string_view value);
std::string EncodeListing(std::string_view product_id, const Listing& listing);
absl::StatusOr<std::pair<std::string, Listing>> DecodeListing(std::string_view value);

std::string EncodeShopProduct(const ShopProduct& product);
absl::StatusOr<ShopProduct> DecodeShopProduct(std::string_view value);

// When each field of a catalog entry was last set, by its letter in ForEachListingField().
// Listing::catalog_time has the letter kCatalogTimeLetter.
using FieldTimes = std::map<char, absl::Time>;
inline constexpr char kCatalogTimeLetter = 'F';
std::string EncodeFieldTimes(const FieldTimes& times);
FieldTimes DecodeFieldTimes(std::string_view value);
inline std::optional<absl::Time> CatalogTimeIn(const FieldTimes& times) {
  const auto found = times.find(kCatalogTimeLetter);
  return found == times.end() ? std::nullopt : std::optional(found->second);
}

// A merge's value.
std::string EncodeMergeTime(absl::Time time);
absl::Time DecodeMergeTime(std::string_view value);

// Whether a record is part of State::records_digest.
bool IsInDigest(std::string_view key);
// What a record adds to that digest. The times of merges, erasures and files do not count, so that
// servers which got the same writes agree.
uint64_t HashRecord(std::string_view key, std::string_view value);

}  // namespace rosenets
