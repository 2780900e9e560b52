#include "client/files/catalog_rows.h"

#include <map>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/strip.h"

namespace rosenets {

std::vector<ProductUpdate> ResolveParents(const std::vector<CatalogRow>& rows) {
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

  std::vector<ProductUpdate> updates;
  for (const CatalogRow& row : rows) {
    ProductUpdate& update = updates.emplace_back(row.update);
    const auto lister = listed_by.find(update.product_id);
    if (lister != listed_by.end()) update.parent_id = lister->second->update.product_id;
    if (row.only_as_variant && (lister == listed_by.end() || hides(lister->second)))
      update.hidden = true;
    if (!row.update.parent_id || row.under_handle) continue;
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

void PreferLiveEntries(std::vector<ProductUpdate>& updates) {
  absl::flat_hash_map<std::string, std::optional<std::string>> live_under;
  for (const ProductUpdate& update : updates) {
    if (update.hidden == false) live_under[update.product_id] = update.parent_id;
  }
  std::erase_if(updates, [&](const ProductUpdate& update) {
    const auto live = live_under.find(update.product_id);
    return update.hidden == true && live != live_under.end() && live->second != update.parent_id;
  });
}

}  // namespace rosenets
