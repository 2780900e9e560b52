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

}  // namespace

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

std::vector<const ShopProduct*> ShopProductTable::Mentioning(std::string_view id,
                                                             bool tracking) const {
  std::vector<const ShopProduct*> products;
  if (const auto found = index_.find(HashOfId(id, tracking)); found != index_.end()) {
    for (const Entry* entry : found->second) products.push_back(&entry->second);
  }
  return products;
}

const ShopProduct& ShopProductTable::Put(ShopProduct product) {
  std::string key = KeyOf(product);
  if (const ShopProduct* old = Find(key)) Remove(*old);
  changes_.try_emplace(key);
  const Entry& entry = *products_.emplace(std::move(key), std::move(product)).first;
  for (const uint64_t hash : HashesOfIds(entry.second)) {
    auto& entries = index_[hash];
    entries.insert(std::ranges::lower_bound(entries, entry.first, {}, &Entry::first), &entry);
  }
  return entry.second;
}

ShopProduct ShopProductTable::Remove(const ShopProduct& stored) {
  const auto entry = products_.find(KeyOf(stored));
  changes_.try_emplace(entry->first, stored);
  for (const uint64_t hash : HashesOfIds(stored)) {
    auto& entries = index_[hash];
    entries.erase(std::ranges::find(entries, &*entry));
    if (entries.empty()) index_.erase(hash);
  }
  return std::move(products_.extract(entry).mapped());
}

}  // namespace rosenets
