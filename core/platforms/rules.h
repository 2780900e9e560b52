// What the platforms' statuses and flags mean. The readers of tables (client/import/files) and of
// JSON and webhooks all use these functions, so that one state has one effect however it arrives.
//
// Words match in any case and with any spacing or punctuation, so "On hold" equals "on-hold".
// Accents are not removed here: a caller whose text may have them folds it first.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/time/time.h"

#include "core/platforms/order_status.h"

namespace rosenets {

// Returns whether a product with this publication status is hidden, or nullopt for an unknown
// status. The status says nothing about stock.
std::optional<bool> IsHiddenStatus(std::string_view status);

// Returns whether WooCommerce's catalog visibility keeps a product off the shop's pages.
bool IsHiddenVisibility(std::string_view visibility);

// Returns whether a product with this stock status can be bought, or nullopt for an unknown status.
std::optional<bool> IsInStockStatus(std::string_view status);

// Returns whether a Shopify variant can be bought however many units it has: its stock is not
// tracked, or its inventory policy allows overselling.
bool SellsWithoutStock(bool tracked, std::string_view inventory_policy);

// Returns whether a line of a Shopify order that has no SKU is a tip or a custom amount rather than
// a product. Only case and spaces are ignored in `title`, which is free text.
bool IsShopifyTip(std::string_view title, bool requires_shipping);

// An order that was moved from another platform is created by the move, and keeps its own date as
// that of its processing. Other orders are processed within moments of their creation.
inline bool WasMoved(absl::Time created, absl::Time processed) {
  return processed < created - absl::Hours(1);
}

// WordPress stores a name with some characters escaped, as in "Home &amp; Garden".
std::string DecodeEntities(std::string_view html);

// The names of the platforms that send webhooks, in an order's source and in a ShopProduct.
inline constexpr const char* kShopify = "shopify";
inline constexpr const char* kWooCommerce = "woocommerce";

// The names under which a storefront passes a line's placement and an order's visitor id through a
// platform's checkout.
inline constexpr const char* kPlacementProperty = "_rosenets_placement";
inline constexpr const char* kVisitorProperty = "_rosenets_visitor";
// Shopify hides a cart's attribute from the theme only if it has two underscores.
inline constexpr const char* kPrivateVisitorProperty = "__rosenets_visitor";

// The email that WooCommerce gives an order whose personal data it has removed.
inline constexpr std::string_view kAnonymizedEmail = "deleted@site.invalid";

// Returns the domain and path of a shop's address in lower case, or nothing if it is no plausible
// name.
std::string ShopNameOf(std::string_view address);

// Returns the path of the page of the Shopify product with this handle.
std::string ShopifyLink(std::string_view handle);

// Returns the version of a ShopItem that was last changed at this time.
uint64_t VersionAt(std::optional<absl::Time> updated);

// What Shopify calls the only variant of a product that has no options.
inline constexpr std::string_view kShopifyDefaultVariant = "Default Title";

}  // namespace rosenets
