// Maps a small set of products to their positions, and finds a row's edges into that set.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/container/inlined_vector.h"

#include "core/graph/row.h"
#include "core/shop/limits.h"
#include "core/shop/model.h"

namespace rosenets {

// Notes the place of each product in `table`, for as long as it lives. The table has a zero for
// every product before and after, and only one PositionIndex at a time may use it.
class PositionIndex {
 public:
  // Both give the same result.
  enum class Path : uint8_t { kPortable, kAvx512 };

  static constexpr size_t kMost = 512;
  using Table = std::vector<uint16_t>;

  explicit PositionIndex(Table& table) : table_(table.data()) {}
  ~PositionIndex() {
    for (const Product product : products_) table_[product] = 0;
  }
  PositionIndex(const PositionIndex&) = delete;
  PositionIndex& operator=(const PositionIndex&) = delete;

  // The best that this processor has.
  static Path FastestPath();

  // Gives the product the next place, unless it has one. There is room for kMost.
  void Add(Product product) {
    if (table_[product] != 0) return;
    products_.push_back(product);
    table_[product] = products_.size();
    sieve_[product / 32 % sieve_.size()] |= 1U << product % 32;
  }

  std::span<const Product> products() const { return products_; }
  size_t size() const { return products_.size(); }
  // Zero for a product that is not there, else its place plus one.
  uint16_t operator[](Product product) const { return table_[product]; }

  // Writes the strength of each of a head's edges that leads to one of the products, by place
  // plus one. The first is left without meaning.
  void Match(std::span<const Row::HeadEdge> head, double* strengths,
             Path path = FastestPath()) const;

 private:
  uint16_t* table_;
  absl::InlinedVector<Product, 2 * Constants::kMinPool> products_;
  std::array<uint32_t, 32> sieve_{};  // A bit for each product's number, modulo 1,024.
};

}  // namespace rosenets
