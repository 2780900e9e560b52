// The roles that a column of an order table or a catalog can have.
#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "core/base/names.h"

namespace rosenets {

enum class Column : uint8_t {
  kOrder,
  kCustomer,
  kProduct,
  kQuantity,
  kTime,
  kStatus,
  kEvent,
  kTitle,
  kCategory,
  kSecondCategory,
  kStock,
  kParentProduct,    // In a catalog: the product's parent.
  kFallbackProduct,  // An id for rows that have no SKU.
  kEmail,
  kUserId,  // The platform's number for a customer whose email is the id. Zero for a guest.
  kLastName,
  kClock,
  kProcessedTime,  // See WasMoved().
  kPayment,
  kCancelled,
  kRefunded,  // How much of the line came back: units, money, or yes for all of it.
  kUnitsCancelled,
  kParentLine,  // In an order: the line that this row is a part of, as in a bundle.
  kShipped,     // Whether a line has anything to ship.
  kHandle,      // What the rows of one product share.
  kRowType,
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
  kOwnStock,  // Units, where kStock is only yes or no; or "parent" if those are its parent's.
  // The rest are details. They play no part in finding the header, and a bad value in one never
  // costs its row.
  kPrice,  // Of one unit.
  kLineTotal,
  kLineDiscount,
  kOrderDiscount,  // With those of its lines.
  kOrderRefund,
  kCurrency,
  kPlacement,
  kVisitor,
  kProperties,  // A line's "key: value" pairs, which may hold its placement.
  kAttributes,  // An order's, which may hold its visitor.
  kPlatformId,  // The platform's own id of the order or the product.
  kSalePrice,
  kOnSale,
  kSaleStart,  // Or the whole period, as START/END.
  kSaleEnd,
  kSurcharge,
  kDiscount,  // An amount, unless kDiscountMode says that it is a percentage.
  kDiscountMode,
  kDiscountPercent,
  kImage,
  kVariantImage,
  kUrl,
};
inline constexpr size_t kColumns = static_cast<size_t>(Column::kUrl) + 1;

constexpr bool IsDetail(Column column) { return column >= Column::kPrice; }

// The roles that the user can choose with a flag, such as --order-column.
inline constexpr Names<Column, 24> kColumnNames = {{{"order", Column::kOrder},
                                                    {"customer", Column::kCustomer},
                                                    {"product", Column::kProduct},
                                                    {"quantity", Column::kQuantity},
                                                    {"time", Column::kTime},
                                                    {"status", Column::kStatus},
                                                    {"event", Column::kEvent},
                                                    {"refunded", Column::kRefunded},
                                                    {"title", Column::kTitle},
                                                    {"category", Column::kCategory},
                                                    {"stock", Column::kStock},
                                                    {"parent", Column::kParentProduct},
                                                    {"visibility", Column::kVisibility},
                                                    {"hidden", Column::kHidden},
                                                    {"price", Column::kPrice},
                                                    {"line-total", Column::kLineTotal},
                                                    {"discount", Column::kLineDiscount},
                                                    {"order-discount", Column::kOrderDiscount},
                                                    {"order-refund", Column::kOrderRefund},
                                                    {"currency", Column::kCurrency},
                                                    {"placement", Column::kPlacement},
                                                    {"visitor", Column::kVisitor},
                                                    {"image", Column::kImage},
                                                    {"url", Column::kUrl}}};

// The user's choice for each role: a column's name, its number counted from 1, or "none".
using ColumnFlags = std::map<Column, std::string>;

enum class TableKind : uint8_t { kOrders, kCatalog };

// Returns whether one of kColumnNames is a role in this kind of table.
constexpr bool HasRole(TableKind kind, Column column) {
  using enum Column;
  for (const Column shared : {kProduct, kTitle, kCategory, kStatus, kPrice}) {
    if (column == shared) return true;
  }
  for (const Column own : {kStock, kParentProduct, kVisibility, kHidden, kImage, kUrl}) {
    if (column == own) return kind == TableKind::kCatalog;
  }
  return kind == TableKind::kOrders;
}

}  // namespace rosenets
