#include "core/products/stored_records.h"

#include <algorithm>

namespace rosenets {
namespace {

// Two shops' exports may have the same ids.
bool HasSameTitle(const ShopProduct& sent, const ShopProduct& stored) {
  return sent.own.details.title && stored.own.details.title == sent.own.details.title;
}

bool SharesVariant(const ShopProduct& sent, const StoredShopProduct& stored) {
  return std::ranges::any_of(sent.variants, [&](const ShopItem& item) {
    const std::string& product_id = item.details.product_id;
    return !product_id.empty() &&
           std::ranges::count(stored.VariantsWith(product_id), item.id, &ShopItem::id) > 0;
  });
}

bool HasSameSku(const ShopProduct& sent, const StoredShopProduct& stored) {
  return sent.name().empty() ? SharesVariant(sent, stored) : stored.name() == sent.name();
}

// Shopify's export has no ids, so only its SKUs show that a product's handle has changed since. A
// copy of a product has the same SKUs too, but is first sent as new, or as a draft.
std::vector<const ShopProduct*> UnderEarlierHandle(const ShopProductTable& table,
                                                   const ShopProduct& sent) {
  if (sent.own.id.empty() || sent.handle.empty() || sent.action == ShopProduct::Action::kCreate ||
      sent.own.details.hidden == true)
    return {};
  for (const ShopItem& variant : sent.variants) {
    for (const ShopProduct* stored : table.Mentioning(variant.details.product_id)) {
      if (stored->own.id.empty() && !stored->handle.empty() && MayBeSameShop(*stored, sent))
        return {stored};
    }
  }
  return {};
}

}  // namespace

std::vector<const ShopProduct*> FindStoredRecords(const ShopProductTable& table,
                                                  const ShopProduct& sent) {
  std::vector<const ShopProduct*> matches;
  std::vector<const ShopProduct*> renamed;
  for (const StoredShopProduct* stored : table.Mentioning(sent.own.id)) {
    if (stored->own.id != sent.own.id || stored->platform != sent.platform) continue;
    if (!MayBeSameShop(*stored, sent)) {
      if (HasSameSku(sent, *stored)) matches.push_back(stored);  // The shop has a new address.
    } else if (!sent.shop.empty() && stored->shop == sent.shop) {
      matches.insert(matches.begin(), stored);
    } else if (stored->name() == sent.name() || stored->name().empty() ||
               SharesVariant(sent, *stored)) {
      matches.push_back(stored);
    } else if (sent.own.export_id == 0 || HasSameTitle(sent, *stored)) {
      renamed.push_back(stored);
    }
  }
  if (matches.empty() && renamed.size() == 1) matches = renamed;
  for (const ShopProduct* stored : table.Mentioning(sent.name())) {
    if (stored->name() == sent.name() && MayBeSameShop(*stored, sent) &&
        stored->own.deleted_version == 0 &&
        (stored->own.id.empty() || (sent.own.id.empty() && matches.empty())))
      matches.push_back(stored);
  }
  if (matches.empty()) return UnderEarlierHandle(table, sent);
  return matches;
}

}  // namespace rosenets
