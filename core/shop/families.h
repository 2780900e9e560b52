// Product families. A family is a parent product and its variants, such as the sizes of a shirt.

#pragma once

#include <span>
#include <utility>
#include <vector>

#include "core/shop/product_ids.h"

namespace rosenets {

// A product's family is its parent's id or, without one, its own. That id is a label, and is never
// followed: if A names B and B names C, then A is of the family B, and B of the family C. So map a
// product only once.
//
// Immutable and thread-safe. Empty, or 12 bytes a product.
class Families {
 public:
  Families() = default;
  // `family_of` is indexed by product. A product past its end is its own family.
  explicit Families(std::vector<Product> family_of);

  // Whether every product is its own family.
  bool empty() const { return variants_.empty(); }

  // Returns the product's family. It accepts any product number, including kUnknownProduct.
  Product Of(Product product) const { return product < of_.size() ? of_[product] : product; }

  // Returns the family's members, except the one whose id is the family's own.
  std::span<const Product> Variants(Product family) const {
    if (family >= of_.size()) return {};
    return std::span(variants_).subspan(starts_[family], starts_[family + 1] - starts_[family]);
  }

  template <typename Visit>
  void ForEachMember(Product family, Visit visit) const {
    if (Of(family) == family) visit(family);
    for (const Product variant : Variants(family)) visit(variant);
  }

  // Returns the families of these products, each once, in the order of first appearance.
  std::vector<Product> OfEach(std::span<const Product> products) const;

 private:
  std::vector<Product> of_;
  std::vector<uint32_t> starts_;  // In variants_, by family.
  std::vector<Product> variants_;
};

}  // namespace rosenets
