#include "core/select/pool.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "core/base/cpu.h"

namespace rosenets {
namespace {

constexpr size_t kFew = 128;

// Counting who is ahead of each takes no branch, and that beats a sort's guesses. Floats keep the
// order of the scores but for near ties, which an insertion sort then settles.
template <typename Before>
void SortFew(std::vector<Pool::Member>& members, Before before) {
  const size_t size = members.size();
  const size_t padded = (size + kFloatLanes - 1) / kFloatLanes * kFloatLanes;
  std::array<float, kFew> scores;
  std::array<uint32_t, kFew> ahead;
  for (size_t i = 0; i < padded; ++i)
    scores[i] = i < size ? static_cast<float>(members[i].alone) : 0;
  WithSimd([&] {
    for (size_t first = 0; first < padded; first += kFloatLanes) {
      std::array<uint32_t, kFloatLanes> counts{};
      for (size_t other = 0; other < size; ++other) {
#pragma omp simd
        for (size_t lane = 0; lane < kFloatLanes; ++lane)
          counts[lane] += scores[other] > scores[first + lane] ? 1 : 0;
      }
      std::ranges::copy(counts, &ahead[first]);
    }
  });
  std::array<Pool::Member, kFew> unsorted;
  std::ranges::copy(members, unsorted.begin());
  std::array<uint8_t, kFew> equals{};
  for (size_t i = 0; i < size; ++i) members[ahead[i] + equals[ahead[i]]++] = unsorted[i];
  for (size_t i = 1; i < size; ++i) {
    for (size_t j = i; j > 0 && before(members[j], members[j - 1]); --j)
      std::swap(members[j], members[j - 1]);
  }
}

}  // namespace

Pool::Pool(const ProductIds* ids, Utility utility, std::vector<Member> members, FetchEdges fetch)
    : ids_(ids),
      utility_(utility),
      members_(std::move(members)),
      fetch_(std::move(fetch)),
      edges_(members_.size()) {
  weights_.reserve(members_.size() * members_.size());
}

const double* Pool::Fetch(int source) const {
  weights_.resize(weights_.size() + members_.size());
  double* weights = &weights_[weights_.size() - members_.size()];
  fetch_(*this, source, weights);
  weights[source] = 0;
  return edges_[source] = weights;
}

List Pool::First(int count) const {
  List list(std::min(count, size()));
  std::iota(list.begin(), list.end(), 0);
  return list;
}

double Pool::Worth(std::span<const int> list, size_t place) const {
  double worth = members_[list[place]].alone;
  for (const int source : list.first(place)) {
    worth = WithEdge(utility_, worth, EdgesFrom(source)[list[place]]);
  }
  return worth;
}

double Pool::Value(std::span<const int> list) const {
  double value = 0;
  for (size_t place = 0; place < list.size(); ++place) value += Worth(list, place);
  return value;
}

void KeepBest(size_t size, const ProductIds& ids, std::vector<Pool::Member>& members) {
  const auto before = [&](const Pool::Member& a, const Pool::Member& b) {
    return a.alone != b.alone ? a.alone > b.alone : ids.Before(a.product, b.product);
  };
  if (members.size() <= kFew) {
    SortFew(members, before);
    members.resize(std::min(size, members.size()));
    return;
  }
  if (members.size() > 2 * size) {
    std::ranges::nth_element(members, members.begin() + static_cast<ptrdiff_t>(size), before);
    members.resize(size);
  }
  std::ranges::sort(members, before);
  members.resize(std::min(size, members.size()));
}

}  // namespace rosenets
