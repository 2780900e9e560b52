// Product families. A family is a parent product and its variants, such as the sizes of a shirt.

#pragma once

#include <array>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "core/base/paged_array.h"
#include "core/shop/product_ids.h"

namespace rosenets {

// A product's family is its parent's id or, without one, its own. That id is a label, and is never
// followed: if A names B and B names C, then A is of the family B, and B of the family C. So map a
// product only once.
//
// Immutable and thread-safe. Versions share what is the same in them.
class Families {
 public:
  // Returns a copy in which each of these products, none named twice, has the family beside it.
  Families With(std::span<const std::pair<Product, Product>> moves) const;
  // Returns the products whose family is another there, ascending.
  std::vector<Product> MovedSince(const Families& earlier) const;

  // Whether every product is its own family.
  bool empty() const { return variant_count_ == 0; }

  // Returns the product's family. It accepts any product number, including kUnknownProduct.
  Product Of(Product product) const { return product + offsets_[product]; }

  // Returns the family's members, except the one whose id is the family's own, in no set order.
  std::span<const Product> Variants(Product family) const {
    const size_t page = family / kPageSize;
    if (page >= pages_.size() || pages_[page] == nullptr) return {};
    const uint32_t* start = &pages_[page]->starts[family % kPageSize];
    return std::span(pages_[page]->variants).subspan(start[0], start[1] - start[0]);
  }

  template <typename Visit>
  void ForEachMember(Product family, Visit visit) const {
    if (Of(family) == family) visit(family);
    for (const Product variant : Variants(family)) visit(variant);
  }

  // Returns the families of these products, each once, in the order of first appearance.
  std::vector<Product> OfEach(std::span<const Product> products) const;

 private:
  static constexpr size_t kPageSize = 1024;

  // The variants of consecutive families. Copying it follows no pointer for each of them.
  struct Page {
    std::array<uint32_t, kPageSize + 1> starts{};
    std::vector<Product> variants;
  };

  void SetVariants(Product family, const std::vector<Product>& variants);

  PagedArray<Product> offsets_;  // From a product to its family, modulo 2^32.
  std::vector<std::shared_ptr<Page>> pages_;
  size_t variant_count_ = 0;
};

}  // namespace rosenets
