#include "core/products/known_variants.h"

#include <utility>

namespace rosenets {

KnownVariants::KnownVariants(std::vector<ShopItem> variants) : variants_(variants.size()) {
  for (size_t place = variants.size(); place-- > 0;) {
    const ShopItem& item = variants_[place].emplace(std::move(variants[place]));
    (item.id.empty() ? without_id_[item.details.product_id] : by_id_[item.id]).push_back(place);
    by_product_id_[item.details.product_id].push_back(place);
  }
}

std::optional<ShopItem> KnownVariants::TakeMatch(const ShopItem& sent) {
  std::optional<ShopItem> same_id = TakeFirst(by_id_, sent.id);
  std::optional<ShopItem> same_product_id =
      TakeFirst(sent.id.empty() ? by_product_id_ : without_id_, sent.details.product_id);
  return std::move(same_id ? same_id : same_product_id);
}

std::optional<ShopItem> KnownVariants::TakeFirst(Index& index, const std::string& name) {
  const auto found = index.find(name);
  if (name.empty() || found == index.end()) return std::nullopt;
  std::vector<size_t>& places = found->second;
  while (!places.empty() && !variants_[places.back()]) places.pop_back();
  return places.empty() ? std::nullopt : std::exchange(variants_[places.back()], std::nullopt);
}

std::vector<ShopItem> KnownVariants::TakeRest() {
  std::vector<ShopItem> rest;
  for (std::optional<ShopItem>& variant : variants_) {
    if (variant) rest.push_back(*std::exchange(variant, std::nullopt));
  }
  return rest;
}

}  // namespace rosenets
