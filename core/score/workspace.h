// Scratch space for scoring.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "core/score/position_index.h"
#include "core/select/pool.h"

namespace rosenets {

// Arrays by product that queries reuse in place of hash maps: about 23 bytes a product. Each query
// leaves them as it found them, so one thread can use them for any graph.
struct Workspace {
  static Workspace& OfThisThread() {
    thread_local Workspace workspace;
    return workspace;
  }

  // Makes room for as many products as `flags` has.
  void Grow() {
    if (misses.size() >= flags.size()) return;
    misses.resize(flags.size(), 1);
    similarity.resize(flags.size());

    places.resize(flags.size());
  }

  std::vector<uint8_t> flags;                // Eligibility's.
  std::vector<double> misses;                // 1.
  std::vector<float> similarity;             // 0.
  std::vector<std::vector<uint32_t>> slots;  // 0. Each ProductMap borrows one.
  PositionIndex::Table places;
  std::vector<Pool::Member> strong;
  std::vector<double> strengths;  // Targets'.
};

// A map from products to entries, without hashing. An Entry's first field is its `product`. It
// takes the products that the workspace's `flags` has.
template <typename Entry>
class ProductMap {
 public:
  explicit ProductMap(Workspace& workspace) : workspace_(workspace) {
    if (!workspace_.slots.empty()) {
      slots_ = std::move(workspace_.slots.back());
      workspace_.slots.pop_back();
    }
    if (slots_.size() < workspace_.flags.size()) slots_.resize(workspace_.flags.size());
  }
  ~ProductMap() {
    for (const Entry& entry : entries_) slots_[entry.product] = 0;
    workspace_.slots.push_back(std::move(slots_));
  }
  ProductMap(const ProductMap&) = delete;
  ProductMap& operator=(const ProductMap&) = delete;

  void reserve(size_t size) { entries_.reserve(size); }

  // Adds the entry if it is missing.
  Entry& operator[](Product product) {
    uint32_t& slot = slots_[product];
    if (slot == 0) {
      entries_.push_back({product});
      slot = entries_.size();
    }
    return entries_[slot - 1];
  }
  const Entry* Find(Product product) const {
    return slots_[product] == 0 ? nullptr : &entries_[slots_[product] - 1];
  }

  // In the order in which they were added.
  std::span<Entry> entries() { return entries_; }
  std::span<const Entry> entries() const { return entries_; }

 private:
  Workspace& workspace_;
  std::vector<uint32_t> slots_;
  std::vector<Entry> entries_;
};

}  // namespace rosenets
