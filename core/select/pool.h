// The pool: the small graph of candidates from which a list is chosen, and on which it is valued.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "core/base/names.h"
#include "core/base/portable_math.h"
#include "core/shop/product_ids.h"

namespace rosenets {

enum class Utility : uint8_t {
  kCoverage,  // A product is worth 1 - prod(1 - w) over its self-loop and the edges into it.
  kSum,       // A product is worth their sum.
};

inline constexpr Names<Utility, 2> kUtilityNames = {
    {{"coverage", Utility::kCoverage}, {"sum", Utility::kSum}}};

// What a product that is worth `value` is worth with one more edge into it.
constexpr double WithEdge(Utility utility, double value, double weight) {
  return value + (utility == Utility::kCoverage ? 1 - value : 1) * weight;
}

// An ordered choice of a pool's members, as their places in it.
using List = std::vector<int>;

// A member's edges are fetched when it is first chosen, since most members never are.
// Not thread-safe.
class Pool {
 public:
  struct Member {
    Product product;
    double alone;  // Its worth before any edge from the pool: its self-loop and the history.
  };

  // Writes the weights from member `source` to each member over the zeros in `weights`.
  using FetchEdges = std::function<void(const Pool& pool, int source, double* weights)>;

  // Ties between members go to the smaller id or, if `ids` is null, to the earlier member.
  Pool(const ProductIds* ids, Utility utility, std::vector<Member> members, FetchEdges fetch);

  int size() const { return static_cast<int>(members_.size()); }
  Utility utility() const { return utility_; }
  const Member& operator[](int member) const { return members_[member]; }
  const ProductIds* ids() const { return ids_; }
  bool Before(int a, int b) const {
    return ids_ == nullptr ? a < b : ids_->Before(members_[a].product, members_[b].product);
  }

  // A weight for each member; zero for `source` itself.
  const double* EdgesFrom(int source) const {
    return edges_[source] != nullptr ? edges_[source] : Fetch(source);
  }

  // The first `count` members, or all if there are fewer.
  List First(int count) const;

  // What list[place] adds to f.
  double Worth(std::span<const int> list, size_t place) const;
  // The utility f of a list.
  double Value(std::span<const int> list) const;

 private:
  const double* Fetch(int source) const;

  const ProductIds* ids_;
  Utility utility_;
  std::vector<Member> members_;
  FetchEdges fetch_;
  mutable std::vector<const double*> edges_;
  mutable std::vector<double> weights_;  // The fetched rows, side by side; never reallocated.
};

// Keeps the `size` members with the highest `alone`, sorted by it. Ties go to the smaller id.
void KeepBest(size_t size, const ProductIds& ids, std::vector<Pool::Member>& members);

}  // namespace rosenets
