// The products that have changed since some work was last done, so that it is redone only for them.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "core/shop/product_ids.h"

namespace rosenets {

class ChangedProducts {
 public:
  void Grow(size_t products) { has_.resize(products); }
  bool empty() const { return products_.empty(); }

  void Add(Product product) {
    if (!has_[product]) products_.push_back(product);
    has_[product] = true;
  }

  // Returns each of them once, and leaves the set empty.
  std::vector<Product> Take() {
    for (const Product product : products_) has_[product] = false;
    return std::exchange(products_, {});
  }

  // Takes them, and moves each to its new place in a ranking that is sorted by `before`, or out of
  // it unless it `belongs`. That costs one pass over the ranking.
  template <typename Belongs, typename Before>
  void Rerank(std::vector<Product>& ranking, Belongs belongs, Before before) {
    if (empty()) return;
    std::erase_if(ranking, [&](Product product) { return has_[product]; });
    const auto unchanged = std::ssize(ranking);
    std::ranges::copy_if(Take(), std::back_inserter(ranking), belongs);
    std::sort(ranking.begin() + unchanged, ranking.end(), before);
    std::inplace_merge(ranking.begin(), ranking.begin() + unchanged, ranking.end(), before);
  }

 private:
  std::vector<bool> has_;
  std::vector<Product> products_;
};

}  // namespace rosenets
