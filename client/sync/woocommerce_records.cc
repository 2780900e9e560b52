#include "client/sync/woocommerce_records.h"

#include <set>

#include "fmt/format.h"

#include "core/base/status_macros.h"
#include "core/platforms/json_fields.h"
#include "core/platforms/woocommerce.h"

namespace rosenets::cli {

void CategoryTree::Add(const nlohmann::json& category) {
  JsonFields fields;
  categories_[fields.OptionalText(category, "id")] = {fields.OptionalText(category, "name"),
                                                      fields.OptionalText(category, "parent")};
}

std::string CategoryTree::PathOf(const std::string& id) const {
  constexpr int kDeepest = 20;  // Parents may form a loop.
  std::string path;
  auto category = categories_.find(id);
  for (int depth = 0; depth < kDeepest && category != categories_.end(); ++depth) {
    path.insert(0, category->second.name + (path.empty() ? "" : " > "));
    category = categories_.find(category->second.parent);
  }
  return path;
}

absl::StatusOr<ShopProduct> JoinWooCommerceProduct(nlohmann::json product,
                                                   std::span<const nlohmann::json> variations,
                                                   const CategoryTree& categories) {
  JsonFields fields;
  if (JsonFields::Member(product, "categories").is_array()) {
    for (nlohmann::json& category : product["categories"]) {
      const std::string path = categories.PathOf(fields.OptionalText(category, "id"));
      if (!path.empty() && category.is_object()) category["name"] = path;
    }
  }
  ASSIGN_OR_RETURN(PlatformProduct read, ReadWooCommerceProduct(product));
  const std::string title = fields.OptionalText(product, "name");
  std::vector<ShopItem> described;
  std::set<std::string> ids;
  for (nlohmann::json variation : variations) {
    if (!variation.is_object()) continue;
    // Here a variation's name is only its options, and older releases leave out all three.
    const std::string options = fields.OptionalText(variation, "name");
    variation.update({{"type", "variation"},
                      {"parent_id", read.product.own.id},
                      {"name", options.starts_with(title) ? options
                               : options.empty()          ? title
                                                 : fmt::format("{} - {}", title, options)}});
    ASSIGN_OR_RETURN(PlatformProduct one, ReadWooCommerceProduct(variation));
    for (ShopItem& item : one.product.variants) {
      ids.insert(item.id);
      described.push_back(std::move(item));
    }
  }
  std::vector<ShopItem>& variants = read.product.variants;
  std::erase_if(variants, [&](const ShopItem& item) { return ids.contains(item.id); });
  std::ranges::move(described, std::back_inserter(variants));
  RETURN_IF_ERROR(CheckShopProduct(read.product));
  return std::move(read.product);
}

void JoinWooCommerceRefunds(std::span<const nlohmann::json> refunds, nlohmann::json& order) {
  if (!JsonFields::Member(order, "refunds").is_array()) return;
  for (nlohmann::json& refund : order["refunds"]) {
    for (const nlohmann::json& whole : refunds) {
      if (!refund.is_object() ||
          JsonFields::Member(whole, "id") != JsonFields::Member(refund, "id"))
        continue;
      for (const char* lines : {"line_items", "shipping_lines", "fee_lines"})
        refund[lines] = JsonFields::Member(whole, lines);
    }
  }
}

}  // namespace rosenets::cli
