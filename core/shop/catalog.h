// The catalog: each product's stock, categories, title and parent, as the shop last sent them.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/status.h"

#include "core/shop/families.h"
#include "core/shop/product_ids.h"

namespace rosenets {

// A product's catalog entry.
struct Listing {
  bool operator==(const Listing&) const = default;

  bool in_stock = true;
  std::string title;
  std::vector<std::string> categories;  // Sorted, each once.
  std::string parent_id;
  bool hidden = false;  // Never listed, whatever its stock.
};

// What is left unset stays as it is.
struct ProductUpdate {
  // Returns the update that sets every field to those of `listing`.
  static ProductUpdate To(std::string product_id, const Listing& listing);

  void ApplyTo(Listing& listing) const;

  // Whether it sets what a log of format 1 cannot hold.
  bool SetsParentOrHidden() const { return parent_id || hidden; }

  std::string product_id;
  std::optional<bool> in_stock;
  std::optional<std::string> title;
  std::optional<std::vector<std::string>> categories;
  std::optional<std::string> parent_id;
  std::optional<bool> hidden;
};

// InvalidArgument, naming the field and the limit, if the update breaks the API's rules.
absl::Status CheckProductUpdate(const ProductUpdate& update);

// One version of the catalog. It is immutable and thread-safe. A new version copies three bits per
// product, and shares everything else with the old one except the pages and categories that change.
class Catalog {
 public:
  using Changes = std::span<const std::pair<Product, Listing>>;

  // Returns a copy with these entries changed. `changes` names each product at most once. Parents
  // that have no product number yet are added to `ids`.
  Catalog With(Changes changes, ProductIds& ids) const;

  bool Lists(Product product) const { return product < listed_.size() && listed_[product]; }
  // Whether the product is sold out or hidden.
  bool Unavailable(Product product) const {
    return product < unavailable_.size() && unavailable_[product];
  }

  bool HasParent(Product product) const {
    return product < has_parent_.size() && has_parent_[product];
  }

  // A product without an entry is in stock, untitled and in no category.
  const Listing& Find(Product product) const;

  // The title that a member gives its family: the parent's if it has one, or else its own.
  const std::string& FamilyTitle(Product member) const {
    const Product family = families_->Of(member);
    const std::string& title = Find(families_->Of(family) == family ? family : member).title;
    return title.empty() ? Find(member).title : title;
  }

  // The products with an entry, by id.
  std::span<const Product> products() const { return *by_id_; }
  // Visits the products in the category, and their variants. A product may be visited twice.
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

  std::vector<bool> listed_;
  std::vector<bool> unavailable_;
  std::vector<bool> has_parent_;
  std::vector<std::shared_ptr<const Page>> pages_;  // Null where nothing is listed.
  Products by_id_ = std::make_shared<std::vector<Product>>();
  std::shared_ptr<const Categories> categories_ = std::make_shared<Categories>();
  std::shared_ptr<const Families> families_ = std::make_shared<Families>();
};

}  // namespace rosenets
