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

#include "core/base/paged_array.h"
#include "core/shop/families.h"
#include "core/shop/listing.h"
#include "core/shop/product_ids.h"

namespace rosenets {

// Of "A > B > C": that, "A > B" and "A".
std::set<std::string> WithAncestors(const std::vector<std::string>& categories);

// One version of the catalog. It is immutable and thread-safe. Versions share the pages that are
// the same in them.
class Catalog {
 public:
  using Changes = std::span<const std::pair<Product, Listing>>;

  // Returns a copy with these entries changed. `changes` names each product at most once. Parents
  // that have no product number yet are added to `ids`.
  Catalog With(Changes changes, ProductIds& ids) const;
  // Returns a copy without these entries, which must have no parent and no category.
  Catalog Without(std::span<const Product> products, const ProductIds& ids) const;

  // About how much memory a version does not share with the next, if that changes so many entries.
  size_t UnsharedBytes(size_t changes) const {
    constexpr size_t kPerChange = 32 << 10;  // A page of each container.
    constexpr size_t kPerEntry = 64;         // If no page is shared.
    const size_t page_pointers = by_id_.size() / 8;
    return page_pointers + changes * sizeof(Listing) +
           std::min(changes * kPerChange, by_id_.size() * kPerEntry);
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
  uint8_t FactsOf(Product product) const { return facts_[product]; }

  bool Lists(Product product) const { return (FactsOf(product) & kHasEntry) != 0; }
  // Whether any entry has a Listing::catalog_time.
  bool has_files() const { return has_files_; }

  bool HasParent(Product product) const { return has_parent_[product]; }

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
  const PagedList<Product>& products() const { return by_id_; }
  // Visits the products in the category or below it, and their variants. A product may be visited
  // twice.
  template <typename Visit>
  void ForEachIn(const std::string& category, Visit visit) const {
    const Category* found = FindByAnyPath(category);
    if (found == nullptr) return;
    for (const Product product : found->members) {
      visit(product);
      for (const Product variant : families_->Variants(product)) visit(variant);
    }
  }

  // Every category and those above it, sorted.
  std::vector<std::string> CategoryNames() const;

  // The same object for as long as no parent changes.
  const std::shared_ptr<const Families>& families() const { return families_; }

 private:
  struct Category {
    std::string name;
    PagedList<Product> members;  // Ascending, with those of the categories below it.
  };

  // Null if it has no member.
  const Category* FindCategory(const std::string& name) const;
  // Magento writes "A > B" as "A/B", and a storefront may too.
  const Category* FindByAnyPath(const std::string& name) const;
  void Reparent(Changes changes, ProductIds& ids);
  void Recategorise(Changes changes);
  void List(Changes changes, const ProductIds& ids);
  void DeriveFacts(Product product, const ProductIds& ids);

  bool has_files_ = false;
  PagedArray<uint8_t, 4096> facts_;
  PagedArray<bool, 4096> has_parent_;
  PagedArray<std::shared_ptr<const Listing>> listings_;
  PagedList<Product> by_id_;
  PagedList<std::shared_ptr<const Category>> categories_;  // By name.
  std::shared_ptr<const Families> families_ = std::make_shared<Families>();
};

}  // namespace rosenets
