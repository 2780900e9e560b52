// Reads orders and products from JSON: one record on each line (Format::kJsonLines), or records in
// arrays (Format::kJson).
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

#include "client/import/files/import_summary.h"
#include "client/import/files/native_json.h"
#include "client/import/files/order_spool.h"
#include "core/shop/catalog.h"

namespace rosenets {

// Returns the JSON format of a file that begins with `start`, or nullopt if it is not JSON.
std::optional<Format> JsonFormatOf(std::string_view start);

// Each record is a Shopify order, a WooCommerce order, or a Purchase. A Purchase's keys may be in
// any case, its ids may be numbers, and its time may be anything that ReadDate accepts. `index` is
// the file's number within the import.
absl::Status ReadJsonOrders(TextFile& file, Format format, uint32_t index, ImportSummary& summary,
                            OrderSpool& orders);

// Each record is a ProductUpdate.
absl::Status ReadJsonProducts(TextFile& file, Format format, ImportSummary& summary,
                              std::vector<ProductUpdate>& updates);

}  // namespace rosenets
