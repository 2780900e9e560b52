#include "core/products/shop_product_table.h"

#include <algorithm>
#include <set>

#include "core/base/bytes.h"
#include "core/base/hash.h"

namespace rosenets {
namespace {

uint64_t HashOfId(std::string_view id, bool tracking) { return HashText(id) + (tracking ? 1 : 0); }

std::set<uint64_t> HashesOfIds(const ShopProduct& product) {
  std::set<uint64_t> hashes;
  const auto add = [&](const ShopItem& item) {
    for (const std::string* id :
         {&product.handle, &item.id, &item.details.product_id, &item.inventory_item_id}) {
      if (!id->empty()) hashes.insert(HashOfId(*id, product.only_tracking()));
    }
  };
  add(product.own);
  std::ranges::for_each(product.variants, add);
  for (const std::string& id : product.former_ids) hashes.insert(HashOfId(id, /*tracking=*/false));
  return hashes;
}

uint64_t OnlyExportOf(const ShopProduct& product) {
  const auto is_of_same = [&](const ShopItem& item) {
    return item.export_id == product.own.export_id;
  };
  return std::ranges::all_of(product.variants, is_of_same) ? product.own.export_id : 0;
}

std::string_view ProductIdOf(const ShopItem* item) { return item->details.product_id; }

}  // namespace

StoredShopProduct::StoredShopProduct(ShopProduct product) : ShopProduct(std::move(product)) {
  by_product_id_.reserve(variants.size());
  for (const ShopItem& variant : variants) by_product_id_.push_back(&variant);
  std::ranges::stable_sort(by_product_id_, {}, ProductIdOf);
}

std::span<const ShopItem* const> StoredShopProduct::VariantsWith(
    std::string_view product_id) const {
  return std::ranges::equal_range(by_product_id_, product_id, {}, ProductIdOf);
}

std::string ShopProductTable::KeyOf(const ShopProduct& product) {
  ByteWriter key;
  key.Text(product.platform).Text(product.name()).Text(product.shop).Text(product.own.id);
  if (product.only_tracking() && !product.variants.empty())
    key.Text(product.variants[0].details.product_id).Text(product.variants[0].inventory_item_id);
  return key.Finish();
}

const ShopProduct* ShopProductTable::Find(const std::string& key) const {
  const auto found = products_.find(key);
  return found == products_.end() ? nullptr : &found->second;
}

std::span<const ShopProductTable::Mention> ShopProductTable::MentionsOf(std::string_view id,
                                                                        bool tracking) const {
  const auto found = index_.find(HashOfId(id, tracking));
  return found != index_.end() ? std::span(found->second) : std::span<const Mention>();
}

std::vector<const StoredShopProduct*> ShopProductTable::Mentioning(std::string_view id,
                                                                   bool tracking) const {
  const std::span<const Mention> mentions = MentionsOf(id, tracking);
  std::vector<const StoredShopProduct*> products(mentions.size());
  std::ranges::transform(mentions, products.begin(),
                         [](const Mention& one) { return &one.entry->second; });
  return products;
}

std::vector<const StoredShopProduct*> ShopProductTable::MentioningOutside(
    uint64_t export_id, std::string_view id) const {
  std::vector<const StoredShopProduct*> products;
  for (const Mention& mention : MentionsOf(id, /*tracking=*/false)) {
    if (mention.export_id != export_id) products.push_back(&mention.entry->second);
  }
  return products;
}

const ShopProduct& ShopProductTable::Put(ShopProduct product) {
  std::string key = KeyOf(product);
  if (const ShopProduct* old = Find(key)) Remove(*old);
  changes_.try_emplace(key);
  const Entry& entry = *products_.emplace(std::move(key), std::move(product)).first;
  const Mention mention{&entry, OnlyExportOf(entry.second)};
  for (const uint64_t hash : HashesOfIds(entry.second)) {
    auto& entries = index_[hash];
    entries.insert(std::ranges::lower_bound(entries, entry.first, {}, &Mention::key), mention);
  }
  return entry.second;
}

ShopProduct ShopProductTable::Remove(const ShopProduct& stored) {
  const auto entry = products_.find(KeyOf(stored));
  changes_.try_emplace(entry->first, stored);
  for (const uint64_t hash : HashesOfIds(stored)) {
    auto& entries = index_[hash];
    entries.erase(std::ranges::lower_bound(entries, entry->first, {}, &Mention::key));
    if (entries.empty()) index_.erase(hash);
  }
  return std::move(products_.extract(entry).mapped());
}

}  // namespace rosenets
