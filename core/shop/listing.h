// A product's catalog entry, and changes to it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

#include "core/shop/money.h"

namespace rosenets {

enum class OperatorHides : uint8_t { kNothing, kProduct, kFamily };

struct Listing {
  bool operator==(const Listing&) const = default;

  bool in_stock = true;
  std::string title;
  std::vector<std::string> categories;  // Sorted, each once.
  std::string parent_id;
  bool hidden = false;  // By the shop.
  std::optional<Price> price;
  std::string image_url;
  std::string url;
  OperatorHides operator_hides = OperatorHides::kNothing;
  bool parent_only = false;  // It only groups its variants.
  bool former_id = false;    // Its parent is the same product, under a new id.
  bool not_a_fee = false;    // The operator has brought it back, whatever its title.
  bool placeholder = false;  // No catalog, shop or caller has said that the product exists.
  bool from_orders = false;  // Its title, or the whole placeholder, came with its orders.
  // Of the latest catalog file that described it. It is stored apart, and is in no digest.
  std::optional<absl::Time> catalog_time;
};

// What is left unset stays as it is.
struct ProductUpdate {
  bool operator==(const ProductUpdate&) const = default;

  // Returns the update that sets every field to those of `listing`.
  static ProductUpdate To(std::string product_id, const Listing& listing);

  // Does what the API's `hidden` does. False also overrides the shop, and a title that names a fee.
  void SetHiddenByOperator(bool hide) {
    operator_hides = hide ? OperatorHides::kProduct : OperatorHides::kNothing;
    if (hide) return;
    hidden = false;
    not_a_fee = true;
  }
  void ApplyTo(Listing& listing) const;
  // Like ApplyTo(), for what orders say of a product: it replaces only what other orders said.
  void FillGapsOf(Listing& listing) const;

  std::string product_id;
  std::optional<bool> in_stock;
  std::optional<std::string> title;
  std::optional<std::vector<std::string>> categories;
  std::optional<std::string> parent_id;
  std::optional<bool> hidden;
  std::optional<std::optional<Price>> price;
  std::optional<std::string> image_url;
  std::optional<std::string> url;
  std::optional<OperatorHides> operator_hides;
  std::optional<bool> parent_only;
  std::optional<bool> former_id;
  std::optional<bool> not_a_fee;
  bool placeholder = false;  // A new entry becomes a placeholder, and a placeholder stays one.
  bool from_orders = false;  // As in Listing. It counts only with a title.
  std::optional<absl::Time> catalog_time;
  // The time of the file that it comes from. It then changes no field that was set later.
  std::optional<absl::Time> as_of;
};

// Visits each field's letter, which is stored, and its members in a Listing and a ProductUpdate.
template <typename Visit>
void ForEachListingField(Visit visit) {
  visit('s', &Listing::in_stock, &ProductUpdate::in_stock);
  visit('t', &Listing::title, &ProductUpdate::title);
  visit('c', &Listing::categories, &ProductUpdate::categories);
  visit('p', &Listing::parent_id, &ProductUpdate::parent_id);
  visit('h', &Listing::hidden, &ProductUpdate::hidden);
  visit('m', &Listing::price, &ProductUpdate::price);
  visit('i', &Listing::image_url, &ProductUpdate::image_url);
  visit('u', &Listing::url, &ProductUpdate::url);
  visit('o', &Listing::operator_hides, &ProductUpdate::operator_hides);
  visit('g', &Listing::parent_only, &ProductUpdate::parent_only);
  visit('r', &Listing::former_id, &ProductUpdate::former_id);
  visit('f', &Listing::not_a_fee, &ProductUpdate::not_a_fee);
}

// Whether `text` is "http://…", "https://…" or a path that starts with one slash, in UTF-8 without
// control characters, and within kMaxLinkBytes.
bool IsLink(std::string_view text);

// Returns the id if it is within kMaxIdBytes, and otherwise its start, "@" and a hash of it. A
// platform's longer SKU, handle or name gets the same id from its orders and from its catalog.
std::string FitId(std::string id);

// Cuts a title and categories down to the limits, for a sender whose product must not be lost.
void FitDetails(ProductUpdate& update);

// InvalidArgument, naming the field and the limit, if the update breaks the API's rules.
absl::Status CheckProductUpdate(const ProductUpdate& update);
// The same for every field but the product id.
absl::Status CheckProductFields(const ProductUpdate& update);

}  // namespace rosenets
