// Orders the default list's products by how closely they are tied to the history, for a shopper
// whose history gives too little evidence to fill a list.
#pragma once

#include <vector>

#include "absl/container/flat_hash_map.h"

#include "core/kinds/similar_products.h"

namespace rosenets {

// The tiers are: what was bought with the request's history, what is similar to it, and then the
// same two for the stored history. Any other product follows those. So a product's page stays about
// that product, and best-sellers only fill it up.
class Tiers {
 public:
  struct Entry {
    size_t tier;
    Product source;              // Of the history.
    std::optional<double> rank;  // From 1 down to 0, for a similar product.
  };

  // It finds no more tiers than it needs for `enough` eligible products.
  Tiers(const ListContext& list, size_t enough);

  size_t size() const { return tiers_.size(); }
  std::span<const Product> operator[](size_t tier) const { return tiers_[tier]; }
  // Null for a product in no tier.
  const Entry* Find(Product product) const;

  // A product of the first tier keeps its score. Those of later tiers get less than `ceiling`, and
  // less than any of the tier before.
  double PriorityOf(const Pool::Member& member, double ceiling) const;

 private:
  void AddBought(const ListContext& list, size_t first_age, size_t last_age);
  void AddSimilar(const ListContext& list, std::span<const OwnedProduct> sources, size_t count);
  void Add(Product product, Product source, std::optional<double> rank = std::nullopt);

  std::vector<std::vector<Product>> tiers_;
  absl::flat_hash_map<Product, Entry> entries_;
};

}  // namespace rosenets
