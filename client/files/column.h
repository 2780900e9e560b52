// The roles that a column of an order table or a catalog can have.
#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "core/base/names.h"

namespace rosenets {

enum class Column : uint8_t {
  // The user can choose each of these with a flag, such as --order-column.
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
  kParentProduct,  // In a catalog: the product's parent.
  // These have no flag, and are only detected by name.
  kFallbackProduct,  // An id for rows that have no SKU.
  kEmail,
  kLastName,
  kClock,
  kPayment,
  kCancelled,
  kRefunded,
  kUnitsCancelled,
  kParentLine,  // In an order: the line that this row is a part of, as in a bundle.
  kShipped,     // Whether a line has anything to ship.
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

// The user's choice for each role: a column's name, its number counted from 1, or "none".
using ColumnFlags = std::map<Column, std::string>;

enum class TableKind : uint8_t { kOrders, kCatalog };

}  // namespace rosenets
