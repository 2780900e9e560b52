// Maps product ids to dense numbers and back.
#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"

#include "core/base/epochs.h"
#include "core/base/shared_index.h"

namespace rosenets {

// A product's number: dense, in order of first appearance, and private to one store. No answer
// may depend on it, so ties are always broken by id.
using Product = uint32_t;
inline constexpr Product kUnknownProduct = UINT32_MAX;

// Returns an id's number, as ProductIds::Add() does.
using NumberProduct = absl::FunctionRef<Product(std::string_view id)>;

// Ids are never removed. One thread may call Add() while others read, and Find() then needs a guard
// of `epochs`. It takes about 80 bytes per product.
class ProductIds {
 public:
  explicit ProductIds(Epochs* epochs = nullptr) : index_(epochs) {}

  // Returns the id's number, giving it the next one if it has none.
  Product Add(std::string_view id);

  // Returns kUnknownProduct for an id that was never added.
  Product Find(std::string_view id) const;
  // The same, by the id's HashText().
  Product FindByHash(uint64_t hash) const;

  size_t size() const { return size_.load(std::memory_order_acquire); }
  const std::string& operator[](Product product) const { return At(product).id; }
  uint64_t Hash(Product product) const { return At(product).id_hash; }

  // Whether a's id is bytewise smaller than b's.
  bool Before(Product a, Product b) const { return (*this)[a] < (*this)[b]; }

  // The products of both lists by id. `sorted` already is; `added` is in any order.
  std::vector<Product> Merge(const std::vector<Product>& sorted, std::vector<Product> added) const;

 private:
  struct Entry {
    std::string_view key() const { return id; }
    uint64_t hash() const { return id_hash; }

    std::string id;
    uint64_t id_hash = 0;
    Product product = 0;
  };

  // Segment s holds 2^s entries, so that none ever moves.
  static size_t SegmentOf(Product product) { return std::bit_width((product + 1) >> 1); }
  static size_t PlaceOf(Product product) { return product + 1 - std::bit_floor(product + 1); }
  const Entry& At(Product product) const { return segments_[SegmentOf(product)][PlaceOf(product)]; }

  std::array<std::vector<Entry>, 32> segments_;
  std::atomic<size_t> size_{0};
  SharedIndex<Entry> index_;
};

}  // namespace rosenets
