// What a table's column may hold.
#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "core/base/names.h"

namespace rosenets {

enum class Column : uint8_t {
  // A flag can name each of these.
  kOrder,
  kCustomer,
  kProduct,
  kQuantity,
  kTime,
  kStatus,
  kEvent,
  kTitle,
  kCategory,
  kStock,
  kParentProduct,  // Of a catalog: the parent.
  // These are only recognised.
  kFallbackProduct,  // An id for rows that have no SKU.
  kEmail,
  kLastName,
  kClock,
  kPayment,
  kCancelled,
  kRefunded,
  kUnitsCancelled,
  kParentLine,
  kShipped,  // Whether a line has anything to ship.
  kHandle,
  kOption1,
  kOption2,
  kOption3,
  kVariants,  // A parent's list of them.
  kPublished,
  kVisibility,
  kHidden,
  kStoreView,
  kOversell,
  kTracker,
};
inline constexpr size_t kColumns = static_cast<size_t>(Column::kTracker) + 1;

inline constexpr Names<Column, 11> kColumnNames = {{{"order", Column::kOrder},
                                                    {"customer", Column::kCustomer},
                                                    {"product", Column::kProduct},
                                                    {"quantity", Column::kQuantity},
                                                    {"time", Column::kTime},
                                                    {"status", Column::kStatus},
                                                    {"event", Column::kEvent},
                                                    {"title", Column::kTitle},
                                                    {"category", Column::kCategory},
                                                    {"stock", Column::kStock},
                                                    {"parent", Column::kParentProduct}}};

// A column's name, its number from 1, or "none".
using ColumnFlags = std::map<Column, std::string>;

enum class TableKind : uint8_t { kOrders, kCatalog };

}  // namespace rosenets
