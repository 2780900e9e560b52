// The catalog: every product's entry, and which products those allow in a list.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"

#include "core/shop/families.h"
#include "core/shop/listing.h"
#include "core/shop/product_ids.h"

namespace rosenets {

// Of "A > B > C": that, "A > B" and "A".
std::set<std::string> WithAncestors(const std::vector<std::string>& categories);

// One version of the catalog. It is immutable and thread-safe. A new version copies nine bits per
// product, and shares everything else with the old one except the pages and categories that change.
class Catalog {
 public:
  using Changes = std::span<const std::pair<Product, Listing>>;

  // Returns a copy with these entries changed. `changes` names each product at most once. Parents
  // that have no product number yet are added to `ids`.
  Catalog With(Changes changes, ProductIds& ids) const;
  // Returns a copy without these entries, which must have no parent and no category.
  Catalog Without(std::span<const Product> products) const;

  // About how much memory a version does not share with the next, if that changes so many entries.
  size_t UnsharedBytes(size_t changes) const {
    constexpr size_t kPerProduct = 20;  // The flags, the list by id and the families.
    return kPerProduct * facts_.size() +
           std::min(changes, pages_.size()) * kPageSize * sizeof(Listing) +
           64 * categories_->size();
  }

  // What the catalog says of a product, as bits. AvailabilityOf() weighs them.
  enum Fact : uint8_t {
    kHasEntry = 1,
    kDescribed = 2,    // Its entry is no placeholder.
    kHasVariants = 4,  // Other than its own former ids, and those that the operator hides.
    kParentOnly = 8,
    kSoldOut = 16,
    kHiddenByShop = 32,
    kHiddenByOperator = 64,
    kFee = 128,
  };
  uint8_t FactsOf(Product product) const { return product < facts_.size() ? facts_[product] : 0; }

  bool Lists(Product product) const { return (FactsOf(product) & kHasEntry) != 0; }
  // Whether any entry has a Listing::catalog_time.
  bool has_files() const { return has_files_; }

  bool HasParent(Product product) const {
    return product < has_parent_.size() && has_parent_[product];
  }

  // A product without an entry is in stock, untitled and in no category.
  const Listing& Find(Product product) const;

  // Whether the shop or the operator hides the product, or the operator its parent's variants.
  bool Hidden(Product product) const {
    return (FactsOf(product) & (kHiddenByShop | kHiddenByOperator)) != 0;
  }
  // What the product costs now, or else its parent.
  std::optional<Money> PriceOf(Product product) const;
  // The title that a member gives its family: the parent's if it has one, or else its own.
  const std::string& FamilyTitle(Product member) const {
    const Product family = families_->Of(member);
    const std::string& title = Find(families_->Of(family) == family ? family : member).title;
    return title.empty() ? Find(member).title : title;
  }

  // The products with an entry, by id.
  std::span<const Product> products() const { return *by_id_; }
  // Visits the products in the category or below it, and their variants. A product may be visited
  // twice.
  template <typename Visit>
  void ForEachIn(const std::string& category, Visit visit) const {
    for (const Product product : MembersByAnyPath(category)) {
      visit(product);
      for (const Product variant : families_->Variants(product)) visit(variant);
    }
  }

  // Every category and those above it, sorted.
  std::vector<std::string> CategoryNames() const;

  // The same object for as long as no parent changes.
  const std::shared_ptr<const Families>& families() const { return families_; }

 private:
  static constexpr size_t kPageSize = 64;
  using Page = std::vector<Listing>;
  using Products = std::shared_ptr<const std::vector<Product>>;
  using Categories = absl::flat_hash_map<std::string, Products>;

  std::span<const Product> Members(const std::string& category) const;
  // Magento writes "A > B" as "A/B", and a storefront may too.
  std::span<const Product> MembersByAnyPath(const std::string& category) const;
  void Reparent(Changes changes, ProductIds& ids);
  void Recategorise(Changes changes);
  void List(Changes changes, const ProductIds& ids);
  void DeriveFacts(Product product, const ProductIds& ids);

  bool has_files_ = false;
  std::vector<uint8_t> facts_;
  std::vector<bool> has_parent_;
  std::vector<std::shared_ptr<const Page>> pages_;  // Null where nothing is listed.
  Products by_id_ = std::make_shared<std::vector<Product>>();
  std::shared_ptr<const Categories> categories_ = std::make_shared<Categories>();
  std::shared_ptr<const Families> families_ = std::make_shared<Families>();
};

}  // namespace rosenets
