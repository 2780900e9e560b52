#include "core/products/apply_shop_product.h"

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"

#include "core/products/derive_listing.h"
#include "core/products/known_variants.h"
#include "core/products/stored_records.h"
#include "core/shop/limits.h"

namespace rosenets {
namespace {

using Action = ShopProduct::Action;

void OverwriteFields(const ProductUpdate& sent, ProductUpdate& known) {
  if (!sent.product_id.empty()) known.product_id = sent.product_id;
  ForEachListingField([&](char /*letter*/, auto /*held*/, auto field) {
    if ((sent.*field).has_value()) known.*field = sent.*field;
  });
}

void OverwriteItem(const ShopItem& sent, ShopItem& known) {
  OverwriteFields(sent.details, known.details);
  if (!sent.id.empty()) known.id = sent.id;
  if (!sent.inventory_item_id.empty()) known.inventory_item_id = sent.inventory_item_id;
  if (sent.stock_in_parent) known.stock_in_parent = sent.stock_in_parent;
  if (sent.export_id != 0) known.export_id = sent.export_id;
  // A file's time may be later than what it says, so it holds no webhook back.
  if (sent.export_id == 0) known.version = std::max(known.version, sent.version);
}

bool IsOlder(const ShopItem& sent, const ShopItem& known) {
  return sent.version != 0 && sent.version < known.version;
}

uint64_t LatestVersion(const ShopProduct& product) {
  uint64_t latest = std::max(product.own.version, product.own.deleted_version);
  for (const ShopItem& variant : product.variants) latest = std::max(latest, variant.version);
  return latest;
}

// An export makes a second record of a product whose name has changed, and takes its variants over.
void AddMissingVariants(const ShopProduct& duplicate, ShopProduct& product) {
  for (const ShopItem& variant : duplicate.variants) {
    const auto known = std::ranges::find_if(product.variants, [&](const ShopItem& item) {
      return variant.id.empty() ? item.details.product_id == variant.details.product_id
                                : item.id == variant.id;
    });
    if (known == product.variants.end()) {
      product.variants.push_back(variant);
    } else if (known->details.product_id.empty()) {
      OverwriteItem(variant, *known);
    }
  }
}

std::set<std::string> ProductIdsOf(const ShopProduct& product) {
  std::set<std::string> ids = {product.own.details.product_id};
  for (const ShopItem& variant : product.variants) ids.insert(variant.details.product_id);
  return ids;
}

// Remembers the ids that the product or its variants have just lost.
void KeepFormerIds(const std::set<std::string>& before, ShopProduct& product) {
  const std::set<std::string> now = ProductIdsOf(product);
  std::vector<std::string>& former = product.former_ids;
  former.insert(former.end(), before.begin(), before.end());
  std::erase_if(former, [&](const std::string& id) { return id.empty() || now.contains(id); });
  if (former.size() > kMaxFormerIds) former.erase(former.begin(), former.end() - kMaxFormerIds);
}

// Applies one ShopProduct.
class ShopProductEditor {
 public:
  ShopProductEditor(const ShopProduct& sent, const Catalog& catalog, const ProductIds& ids,
                    ShopProductTable& table)
      : sent_(sent), catalog_(catalog), ids_(ids), table_(table) {}

  ShopProductChanges Apply() {
    if (sent_.action == Action::kCopy) {
      Copy();
    } else if (sent_.only_tracking()) {
      for (const ShopItem& variant : sent_.variants) Track(variant);
    } else {
      Merge();
    }
    return {Changes(), outdated_, renamed_};
  }

 private:
  void Copy() {
    const ShopProduct* stored = table_.Find(ShopProductTable::KeyOf(sent_));
    if (stored == nullptr && !sent_.shop.empty() && !sent_.own.id.empty()) {
      for (const ShopProduct* other : table_.Mentioning(sent_.own.id)) {
        if (other->own.id == sent_.own.id && other->shop == sent_.shop &&
            other->platform == sent_.platform)
          stored = other;
      }
    }
    if (stored != nullptr && LatestVersion(*stored) >= LatestVersion(sent_)) return;
    if (stored != nullptr) table_.Remove(*stored);
    ShopProduct copy = sent_;
    copy.action = Action::kUpdate;
    table_.Put(std::move(copy));
  }

  void Merge() {
    const std::vector<const ShopProduct*> matches = FindStoredRecords(table_, sent_);
    const ShopProduct& stored = matches.empty() ? table_.Put(FromCatalog()) : *matches[0];
    Watch(sent_);
    Watch(stored);
    for (const ShopProduct* other : table_.Mentioning(sent_.own.id)) Watch(*other);
    for (const ShopProduct* match : matches) Watch(*match);
    ShopProduct product = table_.Remove(stored);
    // An older export may still be the only one to describe some variants.
    const bool current = sent_.own.export_id != 0 || !IsOlder(sent_.own, product.own);
    const std::set<std::string> ids_before = ProductIdsOf(product);
    for (size_t i = 1; i < matches.size(); ++i) {
      const ShopProduct duplicate = table_.Remove(*matches[i]);
      if (current) AddMissingVariants(duplicate, product);
    }
    if (Revives(sent_.own, product.own)) product.own.deleted_version = 0;
    product.own.deleted_version = std::max(product.own.deleted_version, sent_.own.deleted_version);
    for (const ShopItem& variant : sent_.variants) {
      const ShopProduct* deletion = FindDeletion(table_, sent_, variant.id);
      if (deletion != nullptr && Revives(variant, deletion->own)) table_.Remove(*deletion);
    }
    if (current) MergeItems(product);
    KeepFormerIds(ids_before, product);
    const ShopProduct& merged = table_.Put(std::move(product));
    if (!current) return;
    for (const ShopItem& variant : sent_.variants) {
      // Only an exception needs a record.
      if (variant.tracked && variant.tracked != IsTracked(table_, variant).value_or(true))
        Track(variant);
    }
    if (sent_.own.export_id != 0) ReplaceEarlierExports(ShopProductTable::KeyOf(merged));
  }

  bool Revives(const ShopItem& sent, const ShopItem& deleted) const {
    if (sent.export_id != 0 && !sent.details.hidden) return false;
    return sent_.action == Action::kRestore || sent.version > deleted.deleted_version ||
           (sent.export_id != 0 && sent.version == 0);
  }

  // Starts a record from the catalog, which a file or the API may have filled.
  ShopProduct FromCatalog() const {
    ShopProduct product{.platform = sent_.platform,
                        .shop = sent_.shop,
                        .handle = sent_.handle,
                        .own = {.id = sent_.own.id}};
    std::string name = sent_.name();
    if (name.empty() && !sent_.variants.empty()) {
      const Product variant = ids_.Find(sent_.variants[0].details.product_id);
      name = catalog_.Find(variant).parent_id;
      if (name.empty() && !catalog_.families()->Variants(variant).empty()) name = ids_[variant];
      if (name.starts_with("id:")) name.clear();
    }
    const Listing& parent = catalog_.Find(ids_.Find(name));
    if (product.handle.empty()) {
      product.own.details = {.product_id = name};
      if (sent_.variants.empty() && sent_.own.details.parent_only != true) return product;
      product.own.details.parent_only = true;
      if (parent.hidden) product.own.details.hidden = true;
    }
    for (const std::string& label : {name, "id:" + sent_.own.id}) {
      const std::span<const Product> variants = catalog_.families()->Variants(ids_.Find(label));
      // By id, so that every replica keeps the same ones if there are too many.
      for (const Product variant : ids_.Merge({}, {variants.begin(), variants.end()})) {
        const Listing& listing = catalog_.Find(variant);
        product.variants.push_back({.details = {.product_id = ids_[variant],
                                                .in_stock = listing.in_stock,
                                                .hidden = listing.hidden && !parent.hidden}});
      }
    }
    return product;
  }

  void MergeItems(ShopProduct& product) {
    const bool listed_before = product.complete;
    if (IsOlder(sent_.own, product.own)) {
      outdated_ += sent_.name() == sent_.own.details.product_id ? 1 : 0;
    } else {
      if (!sent_.shop.empty()) product.shop = sent_.shop;
      if (!sent_.handle.empty()) product.handle = sent_.handle;
      NoteRename(sent_.own, product.own);
      OverwriteItem(sent_.own, product.own);
      product.complete |= sent_.complete;
      NoteGiven(sent_.own.details);
    }

    KnownVariants known(std::exchange(product.variants, {}));
    bool describes_all = true;
    for (const ShopItem& variant : sent_.variants) {
      const std::string& product_id = variant.details.product_id;
      describes_all &= !product_id.empty();
      std::optional<ShopItem> item = known.TakeMatch(variant);
      // A variation that is older than its parent's list, and is not in it, has been deleted.
      if (!item && !sent_.complete && listed_before && IsOlder(variant, product.own)) continue;
      ShopItem& merged = product.variants.emplace_back(item.value_or(ShopItem()));
      if (IsOlder(variant, merged)) {
        ++outdated_;
        continue;
      }
      NoteRename(variant, merged);
      OverwriteItem(variant, merged);
      ProductUpdate given = variant.details;
      given.parent_id = "";
      if (!given.hidden) given.hidden = sent_.own.details.hidden;
      NoteGiven(given);
    }
    for (ShopItem& other : known.TakeRest()) {
      // A list of ids says nothing about a variant whose id is not known.
      if (!sent_.complete || other.version > sent_.own.version ||
          (other.id.empty() && !describes_all))
        product.variants.push_back(std::move(other));
    }
    for (const ShopItem& variant : product.variants) {
      if (sent_.own.details.in_stock && variant.stock_in_parent == true)
        NoteGiven({.product_id = variant.details.product_id, .in_stock = true});
    }
    // Those that were just sent come first, and so stay.
    if (product.variants.size() > kMaxBatchSize) product.variants.resize(kMaxBatchSize);
    // The order of arrival must not decide between variants that share a SKU.
    std::ranges::stable_sort(product.variants, [](const ShopItem& a, const ShopItem& b) {
      return std::tie(a.details.product_id, a.id) < std::tie(b.details.product_id, b.id);
    });
  }

  void Track(const ShopItem& variant) {
    ShopItem said{.details = {.product_id = variant.details.product_id},
                  .version = variant.export_id == 0 ? variant.version : 0,
                  .tracked = variant.tracked,
                  .inventory_item_id = variant.inventory_item_id};
    if (said.details.product_id.empty() && said.inventory_item_id.empty()) return;
    Watch(said);
    for (const ShopProduct* product : table_.Mentioning(said.inventory_item_id)) {
      if (watched_by_track_.insert(product).second) Watch(*product);
    }
    const std::vector<const ShopProduct*> earlier = FindTracking(table_, said);
    for (const ShopProduct* record : earlier) {
      if (IsOlder(variant, record->variants[0])) return;
      said.version = std::max(said.version, record->variants[0].version);
    }
    for (const ShopProduct* record : earlier) {
      // What was said of a whole SKU still holds for its other variants.
      if (said.inventory_item_id.empty() || !record->variants[0].inventory_item_id.empty() ||
          record->variants[0].version == said.version)
        table_.Remove(*record);
    }
    table_.Put({.platform = sent_.platform, .variants = {std::move(said)}});
  }

  // An export has every variant with one of its SKUs, so any other has changed its SKU or is gone.
  void ReplaceEarlierExports(const std::string& own_key) {
    for (const auto& [product_id, given] : given_) {
      if (!exported_.contains(product_id)) continue;
      const auto outdated = [&, &id = product_id](const ShopItem* item) {
        return item->details.product_id == id && item->export_id != sent_.own.export_id &&
               !IsOlder(sent_.own, *item);
      };
      for (const StoredShopProduct* stored :
           table_.MentioningOutside(sent_.own.export_id, product_id)) {
        if (!outdated(&stored->own) &&
            std::ranges::none_of(stored->VariantsWith(product_id), outdated))
          continue;
        const bool same = ShopProductTable::KeyOf(*stored) == own_key;
        if (stored->own.details.product_id == product_id && (same || !stored->variants.empty()))
          continue;
        ShopProduct product = table_.Remove(*stored);
        for (ShopItem& variant : product.variants) {
          if (outdated(&variant)) variant.details = {};
        }
        std::erase_if(product.variants, [](const ShopItem& variant) {
          return variant.id.empty() && variant.details.product_id.empty();
        });
        if (!product.variants.empty() || (!product.own.id.empty() && !outdated(&product.own)))
          table_.Put(std::move(product));
      }
    }
  }

  // Records the derived entries of these product ids, before anything changes them.
  void Watch(const ShopItem& item) {
    const std::string& id = item.details.product_id;
    if (!id.empty() && !before_.contains(id)) before_[id] = DeriveListing(table_, id);
    if (item.export_id != 0 && item.export_id == sent_.own.export_id) exported_.insert(id);
  }
  void Watch(const ShopProduct& product) {
    Watch(product.own);
    for (const ShopItem& variant : product.variants) Watch(variant);
    for (const std::string& id : product.former_ids) Watch(ShopItem{.details = {.product_id = id}});
  }

  void NoteRename(const ShopItem& sent, const ShopItem& known) {
    const std::string& from = known.details.product_id;
    const std::string& to = sent.details.product_id;
    if (!from.empty() && !to.empty() && from != to) renamed_[from] = to;
  }

  void NoteGiven(const ProductUpdate& fields) {
    if (!fields.product_id.empty()) OverwriteFields(fields, given_[fields.product_id]);
  }

  std::vector<ProductUpdate> Changes() {
    std::vector<ProductUpdate> changes;
    for (const auto& [id, before] : before_) {
      ProductUpdate after = DeriveListing(table_, id);
      if (after.placeholder && !before.placeholder)
        after.hidden = true;  // Its last variant is gone.
      if (!after.placeholder && before.parent_id && !after.parent_id) after.parent_id = "";
      if (!after.placeholder && before.hidden == true && !after.hidden) after.hidden = false;
      if (!after.placeholder && before.parent_only == true && !after.parent_only)
        after.parent_only = false;
      if (!after.placeholder && before.former_id == true) after.former_id = false;
      bool any = given_.contains(id);
      ForEachListingField(
          [&, &before = before, &given = given_[id]](char /*letter*/, auto /*held*/, auto field) {
            if (!(given.*field).has_value() && after.*field == before.*field)
              (after.*field).reset();
            any |= (after.*field).has_value();
          });
      if (any) changes.push_back(std::move(after));
    }
    return changes;
  }

  const ShopProduct& sent_;
  const Catalog& catalog_;
  const ProductIds& ids_;
  ShopProductTable& table_;
  // These are by product id.
  std::map<std::string, ProductUpdate> before_;
  std::map<std::string, ProductUpdate> given_;  // Only which fields are set matters.
  absl::flat_hash_set<std::string> exported_;

  absl::flat_hash_set<const ShopProduct*> watched_by_track_;
  uint32_t outdated_ = 0;
  std::map<std::string, std::string> renamed_;
};

}  // namespace

ShopProductChanges ApplyShopProduct(const ShopProduct& sent, const Catalog& catalog,
                                    const ProductIds& ids, ShopProductTable& table) {
  return ShopProductEditor(sent, catalog, ids, table).Apply();
}

std::vector<ProductUpdate> ListingsOf(std::span<const ShopProduct> products) {
  ShopProductTable table;
  const Catalog catalog;
  const ProductIds ids;
  std::vector<ProductUpdate> listings;
  absl::flat_hash_map<std::string, size_t> places;
  for (const ShopProduct& product : products) {
    for (const ProductUpdate& change : ApplyShopProduct(product, catalog, ids, table).updates) {
      const auto [place, is_new] = places.try_emplace(change.product_id, listings.size());
      if (is_new) listings.emplace_back();
      OverwriteFields(change, listings[place->second]);
    }
    table.TakeChanges();
  }
  return listings;
}

}  // namespace rosenets
