// Groups changes by product, so that each row of the graph is rewritten once.
#pragma once

#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "core/shop/product_ids.h"

namespace rosenets {

// A counting sort. Entries of one product keep their order.
template <typename Entry>
class ByProduct {
 public:
  // `produce(emit)` calls emit(product, entry) for each entry. It is called twice.
  template <typename Produce>
  ByProduct(size_t products, Produce produce) : starts_(products + 2) {
    produce([&](Product product, Entry /*entry*/) { ++starts_[product + 2]; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    entries_.resize(starts_.back());
    produce([&](Product product, Entry entry) { entries_[starts_[product + 1]++] = entry; });
  }

  std::span<const Entry> operator[](Product product) const {
    return std::span(entries_).subspan(starts_[product], starts_[product + 1] - starts_[product]);
  }

 private:
  std::vector<uint32_t> starts_;
  std::vector<Entry> entries_;
};

}  // namespace rosenets
