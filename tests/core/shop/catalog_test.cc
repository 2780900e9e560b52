#include "core/shop/catalog.h"

#include <map>

#include "gtest/gtest.h"

#include "core/products/apply_shop_product.h"
#include "core/shop/limits.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

using Entries = std::map<std::string, Listing>;

void ExpectEntries(const Catalog& catalog, const ProductIds& ids, const Entries& entries) {
  std::vector<std::pair<std::string, Listing>> listed;
  for (const Product product : catalog.products())
    listed.emplace_back(ids[product], catalog.Find(product));
  ASSERT_TRUE(listed == decltype(listed)(entries.begin(), entries.end()));

  std::map<std::string, std::set<Product>> categories;
  std::map<Product, std::multiset<Product>> variants;
  for (const auto& [id, listing] : entries) {
    for (const std::string& name : WithAncestors(listing.categories))
      categories[name].insert(ids.Find(id));
    if (!listing.parent_id.empty()) variants[ids.Find(listing.parent_id)].insert(ids.Find(id));
  }
  std::map<std::string, std::set<Product>> found;
  for (const std::string& name : catalog.CategoryNames())
    catalog.ForEachIn(name, [&](Product member) { found[name].insert(member); });
  ASSERT_EQ(found, categories);
  ASSERT_EQ(catalog.CategoryNames().size(), categories.size());
  for (Product family = 0; family < ids.size(); ++family) {
    const std::span<const Product> members = catalog.families()->Variants(family);
    ASSERT_EQ(std::multiset(members.begin(), members.end()), variants[family]);
  }
}

// There are enough products and categories for several pages of each.
TEST(Catalog, EveryVersionKeepsItsEntriesThroughLaterChanges) {
  Random random(1);
  ProductIds ids;
  std::vector<std::pair<Catalog, Entries>> versions(1);
  for (int round = 0; round < 12; ++round) {
    auto [catalog, entries] = versions.back();
    std::map<Product, Listing> changes;
    for (int left = round % 3 == 0 ? 3'000 : 20; left > 0; --left) {
      Listing listing;
      if (!random.OneIn(4)) listing.categories = {"all > " + random.ProductId(700)};
      if (random.OneIn(2)) listing.parent_id = "parent of " + random.ProductId(300);
      const std::string id = random.ProductId(5'000);
      changes[ids.Add(id)] = entries[id] = listing;
    }
    std::vector<Product> removed;
    for (const auto& [product, listing] : changes) {
      if (listing == Listing()) removed.push_back(product);
    }
    for (const Product product : removed) entries.erase(ids[product]);
    const std::vector<std::pair<Product, Listing>> batch(changes.begin(), changes.end());
    versions.emplace_back(catalog.With(batch, ids).Without(removed, ids), entries);
  }
  for (const auto& [catalog, entries] : versions) ExpectEntries(catalog, ids, entries);
}

TEST(Catalog, AShopsProductKeepsTheSameVariantsOfTooManyHoweverTheyArrived) {
  std::vector<std::string> variants;
  while (variants.size() < kMaxBatchSize + 4) variants.push_back(std::to_string(variants.size()));
  std::vector<std::vector<ShopItem>> kept;
  for (int turn = 0; turn < 2; ++turn, std::ranges::reverse(variants)) {
    ProductIds ids;
    std::vector<std::pair<Product, Listing>> listings;
    listings.reserve(variants.size());
    for (const std::string& id : variants)
      listings.emplace_back(ids.Add(id), Listing{.parent_id = "P"});
    const ShopProduct sent{.platform = "woocommerce",
                           .own = {.id = "1", .details = {.product_id = "P", .parent_only = true}}};
    ShopProductTable table;
    ApplyShopProduct(sent, Catalog().With(listings, ids), ids, table);
    kept.push_back(table.Mentioning("P").at(0)->variants);
  }
  EXPECT_EQ(kept[0].size(), kMaxBatchSize);
  EXPECT_TRUE(kept[0] == kept[1]);
}

}  // namespace
}  // namespace rosenets
