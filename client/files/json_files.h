// Files of JSON records: one on each line (Format::kJsonLines), or in arrays (Format::kJson).
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

#include "client/files/import_summary.h"
#include "client/files/order_spool.h"
#include "core/shop/catalog.h"

namespace rosenets {

// The key of a line that marks an erased order, in hexadecimal, in place of a purchase.
inline constexpr const char* kErasedOrderKey = "erased_order";
// The other lines of `export --all`: a ProductUpdate, and a merge or a tuning in hexadecimal.
inline constexpr const char* kCatalogEntryKey = "catalog_entry";
inline constexpr const char* kMergedIdsKey = "merged_ids";
inline constexpr const char* kTuningRecordKey = "tuning_record";

// Which of the two a file is that starts so, if either.
std::optional<Format> JsonFormatOf(std::string_view start);

// A record is an order of Shopify or WooCommerce; or a Purchase, with its keys in any case. Its ids
// may be numbers, and its time anything that ReadDate takes.
absl::Status ReadJsonOrders(TextFile& file, Format format, uint32_t index, ImportSummary& summary,
                            OrderSpool& orders);

// A record is a ProductUpdate.
absl::Status ReadJsonProducts(TextFile& file, Format format, ImportSummary& summary,
                              std::vector<ProductUpdate>& updates);

}  // namespace rosenets
