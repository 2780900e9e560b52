#include "client/import/files/catalog_families.h"

#include <algorithm>
#include <map>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/strip.h"

#include "core/shop/limits.h"

namespace rosenets {
namespace {

bool IsVariantRow(const CatalogRow& row) { return row.kind == CatalogRow::Kind::kVariant; }

// Orders name a variant that has no SKU by its parent's SKU or name. The parent then stands for
// those variants. Returns whether there are any.
bool StandsForVariants(const std::vector<CatalogRow>& rows, CatalogRow& parent) {
  bool any = false;
  bool in_stock = false;
  for (const CatalogRow& row : rows) {
    if (!IsVariantRow(row) || row.has_sku) continue;
    any = true;
    in_stock |= row.update.in_stock != false;
  }
  parent.update.in_stock = in_stock;

  return any;
}

ShopItem ItemOf(const CatalogRow& row) {
  ShopItem item{.id = row.number.size() <= kMaxPlatformIdBytes ? row.number : "",
                .details = row.update,
                .stock_in_parent = row.stock_in_parent,
                .tracked = row.tracked};
  item.details.parent_id.reset();
  return item;
}

// Returns the product that a variation's row names, or a new one if the file lacks it.
ShopProduct& ParentOf(const CatalogRow& row, absl::flat_hash_map<std::string, size_t>& places,
                      std::vector<ShopProduct>& products) {
  const std::string name = row.update.parent_id.value_or("");
  const auto [place, is_new] = places.try_emplace(name, products.size());
  if (!is_new) return products[place->second];
  ShopItem& own = products.emplace_back().own;
  if (name.starts_with("id:") && name.size() > 3 && name.size() <= kMaxPlatformIdBytes) {
    own.id = name.substr(3);
  } else {
    own.details = {.product_id = name, .parent_only = true};
  }
  return products.back();
}

}  // namespace

std::vector<CatalogRow> ResolveProduct(std::vector<CatalogRow> rows, const ExportLayout& layout,
                                       ImportSummary& summary) {
  const auto pictured =
      std::ranges::find_if_not(rows, &std::string::empty, &CatalogRow::product_image);
  const std::string image = pictured == rows.end() ? "" : pictured->product_image;
  const bool has_variant_rows = std::ranges::any_of(rows, IsVariantRow);
  std::vector<CatalogRow> products;
  for (CatalogRow& row : rows) {
    if (!row.update.image_url && !image.empty()) row.update.image_url = image;
    if (row.kind == CatalogRow::Kind::kPicture) {
      summary.LeaveOut("a picture");
    } else if (row.update.product_id.empty()) {
      summary.LeaveOut(IsVariantRow(row) ? "a variant without a SKU" : "no product id");
    } else if (has_variant_rows && !IsVariantRow(row) && !StandsForVariants(rows, row)) {
      summary.LeaveOut("only the parent of its variants");
    } else {
      const std::vector<std::string> skus = std::exchange(row.skus, {});
      products.push_back(row);
      for (size_t i = 1; i < skus.size(); ++i)
        products.emplace_back(row).update.product_id = skus[i];
    }
  }
  for (CatalogRow& row : products) {
    if (!row.handle.empty() && (products.size() > 1 || layout.always_has_parent))
      row.update.parent_id = row.handle;
  }
  return products;
}

std::vector<ProductUpdate> ToProductUpdates(const std::vector<CatalogRow>& rows) {
  absl::flat_hash_map<std::string, const CatalogRow*> by_id;
  absl::flat_hash_map<std::string, const CatalogRow*> by_number;
  std::map<std::string, const CatalogRow*> listed_by;
  const auto hides = [](const CatalogRow* row) {
    return row->update.hidden.value_or(false) || row->only_as_variant;
  };
  for (const CatalogRow& row : rows) {
    by_id.try_emplace(row.update.product_id, &row);
    by_number.try_emplace(row.number, &row);
    for (const std::string& variant : row.variants) {
      const CatalogRow*& parent = listed_by[variant];
      if (parent == nullptr || (hides(parent) && !hides(&row))) parent = &row;
    }
  }

  for (const CatalogRow& row : rows) {
    if (!row.sku.empty()) by_id.try_emplace(row.sku, &row);
  }

  std::vector<ProductUpdate> updates;
  for (const CatalogRow& row : rows) {
    ProductUpdate& update = updates.emplace_back(row.update);
    if (update.operator_hides == OperatorHides::kProduct)
      update.operator_hides = OperatorHides::kFamily;
    const auto lister = listed_by.find(update.product_id);
    if (lister != listed_by.end()) update.parent_id = lister->second->update.product_id;
    if (row.only_as_variant && (lister == listed_by.end() || hides(lister->second)))
      update.hidden = true;
    if (!row.update.parent_id || !row.handle.empty()) continue;
    absl::string_view name = *row.update.parent_id;
    const bool numbered = absl::ConsumePrefix(&name, "id:");
    const auto& index = numbered ? by_number : by_id;
    const auto parent = index.find(name);
    update.parent_id =
        parent != index.end() ? parent->second->update.product_id : std::string(name);
    if (parent != index.end() && hides(parent->second)) update.hidden = true;
  }
  for (const auto& [variant, parent] : listed_by) {
    if (by_id.contains(variant)) continue;
    updates.push_back({.product_id = variant, .parent_id = parent->update.product_id});
    if (hides(parent)) updates.back().hidden = true;
  }
  return updates;
}

std::vector<ShopProduct> ToShopProducts(const std::vector<CatalogRow>& rows,
                                        std::string_view platform) {
  std::vector<ShopProduct> products;
  absl::flat_hash_map<std::string, size_t> handles;
  absl::flat_hash_map<std::string, size_t> parents;  // By SKU, and by "id:" and number.
  for (const CatalogRow& row : rows) {
    if (!row.handle.empty()) {
      const auto [place, is_new] = handles.try_emplace(row.handle, products.size());
      if (is_new) {
        products.push_back(
            {.handle = row.handle, .own = {.details = {.hidden = row.update.hidden}}});
      }
      ShopItem& variant = products[place->second].variants.emplace_back(ItemOf(row));
      variant.details.hidden.reset();  // The status is its product's.
    } else if (!row.update.parent_id) {
      parents.try_emplace(row.sku.empty() ? row.update.product_id : row.sku, products.size());
      parents.try_emplace("id:" + row.number, products.size());
      products.push_back({.own = ItemOf(row)});
    }
  }
  for (const CatalogRow& row : rows) {
    if (!row.handle.empty() || !row.update.parent_id) continue;
    ShopProduct& parent = ParentOf(row, parents, products);
    ShopItem& variant = parent.variants.emplace_back(ItemOf(row));

    // The export marks every variation of a draft as a draft, whether or not it is enabled.
    if (row.draft && parent.own.details.hidden == true) variant.details.hidden = false;
    // A variation without a SKU is ordered under its parent's.
    const std::string& sku = parent.own.details.product_id;
    if (!row.has_sku && !sku.empty() && sku != parent.own.id) variant.details.product_id = sku;
  }
  for (ShopProduct& product : products) product.platform = platform;
  return products;
}

}  // namespace rosenets
