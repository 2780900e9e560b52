#include "core/pool.h"

#include <utility>

namespace rosenets {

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

List ChooseInTrials(const Pool& pool, std::span<const int> lengths) {
  constexpr double kTaken = -1;
  const int size = pool.size();
  const Utility utility = pool.utility();
  List list;
  list.reserve(size);
  std::vector<double> gains(size);
  for (const int length : lengths) {
    for (int member = 0; member < size; ++member) gains[member] = pool[member].alone;
    for (int step = 0; step < length && std::ssize(list) < size; ++step) {
      if (step > 0) {
        const double* weights = pool.EdgesFrom(list.back());
        for (int j = 0; j < size; ++j) gains[j] = WithEdge(utility, gains[j], weights[j]);
      }
      for (const int member : list) gains[member] = kTaken;
      int best = 0;
      for (int j = 1; j < size; ++j) {
        if (Exceeds(gains[best], gains[j]) || gains[j] == kTaken) continue;
        if (Exceeds(gains[j], gains[best]) || pool.Before(j, best)) best = j;
      }
      list.push_back(best);
    }
  }
  return list;
}

}  // namespace rosenets
