// The catalog: every product's entry, and which products those allow in a list.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"

#include "core/shop/families.h"
#include "core/shop/listing.h"
#include "core/shop/product_ids.h"

namespace rosenets {

// One version of the catalog. It is immutable and thread-safe. A new version copies four bits per
// product, and shares everything else with the old one except the pages and categories that change.
class Catalog {
 public:
  using Changes = std::span<const std::pair<Product, Listing>>;

  // Returns a copy with these entries changed. `changes` names each product at most once. Parents
  // that have no product number yet are added to `ids`.
  Catalog With(Changes changes, ProductIds& ids) const;

  // About how much memory a version does not share with the next, if that changes so many entries.
  size_t UnsharedBytes(size_t changes) const {
    constexpr size_t kPerProduct = 20;  // The flags, the list by id and the families.
    return kPerProduct * listed_.size() +
           std::min(changes, pages_.size()) * kPageSize * sizeof(Listing) +
           64 * categories_->size();
  }

  bool Lists(Product product) const { return product < listed_.size() && listed_[product]; }
  // Whether its entry makes the product eligible without any sales.
  bool Offers(Product product) const { return product < offered_.size() && offered_[product]; }
  // Whether the product is sold out or hidden, or only groups its variants.
  bool Unavailable(Product product) const {
    return product < unavailable_.size() && unavailable_[product];
  }

  bool HasParent(Product product) const {
    return product < has_parent_.size() && has_parent_[product];
  }

  // A product without an entry is in stock, untitled and in no category.
  const Listing& Find(Product product) const;

  // Whether the shop or the operator hides the product, or the operator its parent's variants.
  bool Hidden(Product product) const;
  // The product's price, or else its parent's.
  std::optional<Money> PriceOf(Product product) const {
    const std::optional<Money>& own = Find(product).price;
    return own ? own : Find(families_->Of(product)).price;
  }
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
    for (const Product product : Members(category)) {
      visit(product);
      for (const Product variant : families_->Variants(product)) visit(variant);
    }
  }

  // The same object for as long as no parent changes.
  const std::shared_ptr<const Families>& families() const { return families_; }

 private:
  static constexpr size_t kPageSize = 64;
  using Page = std::vector<Listing>;
  using Products = std::shared_ptr<const std::vector<Product>>;
  using Categories = absl::flat_hash_map<std::string, Products>;

  std::span<const Product> Members(const std::string& category) const;
  void Reparent(Changes changes, ProductIds& ids);
  void Recategorise(Changes changes);
  void List(Changes changes, const ProductIds& ids);
  void DeriveAvailability(Product product);

  std::vector<bool> listed_;
  std::vector<bool> offered_;
  std::vector<bool> unavailable_;
  std::vector<bool> has_parent_;
  std::vector<std::shared_ptr<const Page>> pages_;  // Null where nothing is listed.
  Products by_id_ = std::make_shared<std::vector<Product>>();
  std::shared_ptr<const Categories> categories_ = std::make_shared<Categories>();
  std::shared_ptr<const Families> families_ = std::make_shared<Families>();
};

}  // namespace rosenets
