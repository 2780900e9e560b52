#include "platforms/product_feed.h"

#include <algorithm>
#include <set>
#include <utility>

#include "absl/container/flat_hash_set.h"

namespace rosenets {
namespace {

// The label of variations whose parent has not come yet. A bare number might be some product's SKU.
std::string PlaceholderParent(const std::string& number) { return "id:" + number; }

// The product's own category of that name, or else the only one in the catalog, or else the name.
std::string PathOfCategory(const std::string& name, const Listing& own, const Catalog& catalog) {
  const std::string ending = " > " + name;
  const auto fits = [&](const std::string& path) { return path == name || path.ends_with(ending); };
  if (const auto path = std::ranges::find_if(own.categories, fits); path != own.categories.end())
    return *path;
  const std::string* found = nullptr;
  for (const Product product : catalog.products()) {
    for (const std::string& path : catalog.Find(product).categories) {
      if (!fits(path)) continue;
      if (found != nullptr && *found != path) return name;
      found = &path;
    }
  }
  return found != nullptr ? *found : name;
}

}  // namespace

ProductFeed::Seen* ProductFeed::RecordVersion(const std::string& number,
                                              std::optional<absl::Time> updated) {
  if (seen_.size() == kMaxRemembered) seen_.clear();
  Seen& seen = seen_[number];
  if (!updated) return &seen;
  if (*updated < seen.updated) return nullptr;
  seen.updated = *updated;
  return &seen;
}

std::vector<ProductUpdate> ProductFeed::Take(ShopifyProduct product, const Catalog& catalog,
                                             const ProductIds& ids) {
  if (RecordVersion(product.number, product.updated) == nullptr) return {};
  absl::flat_hash_set<std::string> named;
  std::vector<ProductUpdate> updates;
  for (ProductUpdate& variant : product.variants) {
    named.insert(variant.product_id);
    const Listing& now = catalog.Find(ids.Find(variant.product_id));
    const bool live_elsewhere =
        !now.hidden && !now.parent_id.empty() && now.parent_id != product.handle;
    if (variant.hidden != true || !live_elsewhere) updates.push_back(std::move(variant));
  }
  if (!product.has_all_variants) return updates;
  for (const Product member : catalog.families()->Variants(ids.Find(product.handle))) {
    if (!named.contains(ids[member]) && !catalog.Find(member).hidden)
      updates.push_back({.product_id = ids[member], .hidden = true});
  }
  return updates;
}

std::vector<ProductUpdate> ProductFeed::Take(WooCommerceProduct product, const Catalog& catalog,
                                             const ProductIds& ids) {
  Seen* seen = RecordVersion(product.number, product.updated);
  if (seen == nullptr) return {};
  if (!product.parent_number.empty()) return TakeVariation(std::move(product), catalog, ids);

  ProductUpdate& own = product.update;
  const std::string& id = own.product_id;
  const std::string former_id = std::exchange(seen->product_id, id);
  const Listing& now = catalog.Find(ids.Find(id));
  if (own.categories) {
    for (std::string& name : *own.categories) name = PathOfCategory(name, now, catalog);
  }
  if (now.parent_id == PlaceholderParent(product.number)) own.parent_id = "";

  std::vector<ProductUpdate> updates = {own};
  for (const std::string& label : std::set{id, former_id, PlaceholderParent(product.number)}) {
    for (const Product variation : catalog.families()->Variants(ids.Find(label))) {
      ProductUpdate update{.product_id = ids[variation]};
      if (label != id) update.parent_id = id;
      if (own.hidden == true || now.hidden) update.hidden = own.hidden;
      if (update.product_id != id && update.SetsParentOrHidden())
        updates.push_back(std::move(update));
    }
  }
  return updates;
}

std::vector<ProductUpdate> ProductFeed::TakeVariation(WooCommerceProduct product,
                                                      const Catalog& catalog,
                                                      const ProductIds& ids) const {
  ProductUpdate& update = product.update;
  const Product self = ids.Find(update.product_id);
  const auto seen = seen_.find(product.parent_number);
  std::string parent = seen != seen_.end() ? seen->second.product_id : "";
  // One without a SKU is sent, and ordered, under its parent's. That has deliveries of its own.
  if (parent.empty() ? !catalog.families()->Variants(self).empty() && !catalog.HasParent(self)
                     : parent == update.product_id)
    return {};
  if (parent.empty()) parent = catalog.Find(self).parent_id;
  if (parent.empty()) parent = PlaceholderParent(product.parent_number);
  if (catalog.Find(ids.Find(parent)).hidden) update.hidden = true;
  update.parent_id = std::move(parent);
  return {std::move(update)};
}

}  // namespace rosenets
