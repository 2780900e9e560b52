// Parses the JSON records of RoseNets itself: the API's Purchase and ProductUpdate, and what
// `export` writes. Keys may be in any case. An InvalidArgument error is a clause that says what is
// wrong.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "absl/status/statusor.h"
#include "nlohmann/json_fwd.hpp"

#include "client/import/files/order_spool.h"
#include "client/import/files/read_options.h"

namespace rosenets {

// The keys of the records that hold an erasure mark, in hexadecimal, instead of a purchase.
inline constexpr const char* kErasedOrderKey = "erased_order";
inline constexpr const char* kErasedCustomerKey = "erased_customer";
inline constexpr size_t kOrderMarkBytes = 16;  // A customer's mark is longer.
// The keys of the records that `export --orders-only` leaves out: StoreSettings, a ProductUpdate,
// an Event, and a merge, a ShopProduct or a tuning result in hexadecimal.
inline constexpr const char* kSettingsKey = "store_settings";
inline constexpr const char* kCatalogEntryKey = "catalog_entry";
inline constexpr const char* kMergedIdsKey = "merged_ids";
inline constexpr const char* kShopProductKey = "shop_product";
inline constexpr const char* kTuningRecordKey = "tuning_record";
inline constexpr const char* kEventKey = "visitor_event";

bool HasJsonMember(const nlohmann::json& record, std::string_view key);

// Returns the record's order. Any other record of an export is added to `exported` instead.
absl::StatusOr<std::optional<Order>> ReadNativeOrder(const nlohmann::json& record,
                                                     const ReadOptions& options,
                                                     OrderSpool::Exported& exported);

// Adds the number of prices and links that it leaves out to `unreadable`.
absl::StatusOr<ProductUpdate> ReadNativeProduct(const nlohmann::json& record, uint64_t& unreadable);

}  // namespace rosenets
