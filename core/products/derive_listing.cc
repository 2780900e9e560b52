#include "core/products/derive_listing.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace rosenets {
namespace {

std::string FamilyOf(const ShopProduct& product) {
  // A bare number might be some product's SKU.
  return product.name().empty() ? "id:" + product.own.id : product.name();
}

ProductUpdate VariantEntry(const ShopProductTable& table, const ShopProduct& product,
                           const ShopItem& variant) {
  const ShopItem& own = product.own;
  ProductUpdate entry = variant.details;
  entry.parent_id = FamilyOf(product);
  if (own.details.hidden) entry.hidden = *own.details.hidden || entry.hidden.value_or(false);
  const ShopProduct* deletion = FindDeletion(table, product, variant.id);
  if (own.deleted_version > 0 ||
      (deletion != nullptr && deletion->own.deleted_version >= variant.version))
    entry.hidden = true;
  if (own.details.in_stock && variant.stock_in_parent.value_or(own.stock_in_parent == true))
    entry.in_stock = own.details.in_stock;
  if (IsTracked(table, variant) == false) entry.in_stock = true;
  return entry;
}

bool CanBeBought(const ProductUpdate& entry) {
  return entry.hidden != true && entry.in_stock != false && entry.parent_only != true;
}

// Of the variations that are ordered under the product's own id. Those that can be bought come
// first.
std::optional<Price> LowestPrice(const ShopProductTable& table, const StoredShopProduct& product) {
  std::optional<Price> lowest;
  std::pair<bool, Money> best;
  for (const ShopItem* variant : product.VariantsWith(product.own.details.product_id)) {
    const std::optional<Price> price = variant->details.price.value_or(std::nullopt);
    if (!price) continue;
    const std::pair rank(!CanBeBought(VariantEntry(table, product, *variant)), price->regular);
    if (!lowest || rank < best) std::tie(lowest, best) = std::pair(price, rank);
  }
  return lowest;
}

// WooCommerce does not send a parent when its variations' stock changes, so those decide. A
// variation without a SKU is ordered under its parent's, which is then a product to list.
ProductUpdate ProductEntry(const ShopProductTable& table, const StoredShopProduct& product) {
  ProductUpdate entry = product.own.details;
  if (product.own.deleted_version > 0) entry.hidden = true;
  if (entry.parent_only != true) return entry;

  const bool sold_itself = !product.VariantsWith(entry.product_id).empty();
  entry.parent_only = !sold_itself;
  if (const std::optional<Price> lowest = LowestPrice(table, product)) entry.price = lowest;
  const size_t undescribed = product.VariantsWith("").size();
  if (entry.hidden == true || undescribed == product.variants.size()) return entry;
  entry.in_stock = (undescribed > 0 && entry.in_stock != false) ||
                   std::ranges::any_of(product.variants, [&](const ShopItem& variant) {
                     const std::string& id = variant.details.product_id;
                     return (sold_itself ? id == entry.product_id : !id.empty()) &&
                            CanBeBought(VariantEntry(table, product, variant));
                   });
  return entry;
}

}  // namespace

const ShopProduct* FindDeletion(const ShopProductTable& table, const ShopProduct& product,
                                const std::string& variant_id) {
  for (const ShopProduct* other : table.Mentioning(variant_id)) {
    if (other->own.id == variant_id && other->own.deleted_version > 0 && other->name().empty() &&
        MayBeSameShop(*other, product))
      return other;
  }
  return nullptr;
}

std::vector<const ShopProduct*> FindTracking(const ShopProductTable& table,
                                             const ShopItem& variant) {
  std::vector<const ShopProduct*> records;
  for (const std::string* id : {&variant.details.product_id, &variant.inventory_item_id}) {
    for (const ShopProduct* record : table.Mentioning(*id, /*tracking=*/true)) {
      if (!record->only_tracking() || std::ranges::count(records, record) > 0) continue;
      const ShopItem& said = record->variants.at(0);
      if (said.inventory_item_id.empty() || variant.inventory_item_id.empty()
              ? !said.details.product_id.empty() &&
                    said.details.product_id == variant.details.product_id
              : said.inventory_item_id == variant.inventory_item_id)
        records.push_back(record);
    }
  }
  return records;
}

std::optional<bool> IsTracked(const ShopProductTable& table, const ShopItem& variant) {
  const ShopItem* latest = nullptr;
  for (const ShopProduct* record : FindTracking(table, variant)) {
    if (latest == nullptr || record->variants[0].version > latest->version)
      latest = record->variants.data();
  }
  return latest == nullptr ? std::nullopt : latest->tracked;
}

ProductUpdate DeriveListing(const ShopProductTable& table, const std::string& product_id) {
  std::optional<ProductUpdate> best;
  const auto consider = [&](ProductUpdate entry) {
    const auto rank = [](const ProductUpdate& one) {
      return std::tuple(CanBeBought(one), one.hidden != true);
    };
    if (!best || rank(entry) > rank(*best)) best = std::move(entry);
  };
  for (const StoredShopProduct* product : table.Mentioning(product_id)) {
    if (best && CanBeBought(*best)) break;
    if (product->own.details.product_id == product_id) {
      consider(ProductEntry(table, *product));
      continue;
    }
    for (const ShopItem* variant : product->VariantsWith(product_id))
      consider(VariantEntry(table, *product, *variant));
  }
  if (best) return *std::move(best);
  // The old id keeps its sales, and shares them with the new one as a variant does.
  for (const ShopProduct* product : table.Mentioning(product_id)) {
    if (std::ranges::count(product->former_ids, product_id) > 0)
      return {.product_id = product_id,
              .parent_id = FamilyOf(*product),
              .hidden = true,
              .former_id = true,
              .placeholder = true};
  }
  ProductUpdate unknown{.product_id = product_id, .placeholder = true};
  if (IsTracked(table, {.details = unknown}) == false) unknown.in_stock = true;
  return unknown;
}

}  // namespace rosenets
