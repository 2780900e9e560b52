#include "core/select/omega.h"

#include <algorithm>
#include <numeric>
#include <set>
#include <vector>

namespace rosenets {
namespace {

List FixedOrder(const Pool& pool) {
  std::vector<int> edges_in(pool.size());
  for (int i = 0; i < pool.size(); ++i) {
    for (int j = 0; j < pool.size(); ++j) edges_in[j] += pool.EdgesFrom(i)[j] > 0 ? 1 : 0;
  }
  std::set<int> ready;
  for (int j = 0; j < pool.size(); ++j) {
    if (edges_in[j] == 0) ready.insert(j);
  }
  List order;
  while (!ready.empty()) {
    order.push_back(ready.extract(ready.begin()).value());
    for (int j = 0; j < pool.size(); ++j) {
      if (pool.EdgesFrom(order.back())[j] > 0 && --edges_in[j] == 0) ready.insert(j);
    }
  }
  if (std::ssize(order) < pool.size()) {  // A cycle.
    order.resize(pool.size());
    std::iota(order.begin(), order.end(), 0);
  }
  return order;
}

// With the order fixed, what each member is worth under the covered ones before it tells the gain
// of any step in one pass over them.
class Omega {
 public:
  explicit Omega(const Pool& pool)
      : pool_(pool), order_(FixedOrder(pool)), covered_(pool.size()), worths_(pool.size()) {
    for (int at = 0; at < pool.size(); ++at) worths_[at] = pool[order_[at]].alone;
  }

  List Run(int k) {
    for (int left = std::min(k, pool_.size()); left > 0;) {
      const Step step = BestStep(left >= 2);
      for (const int at : {step.first, step.second}) {
        if (at != kNone && !covered_[at]) {
          Cover(at);
          --left;
        }
      }
    }
    std::ranges::sort(taken_);
    List list;
    for (const int at : taken_) list.push_back(order_[at]);
    return list;
  }

 private:
  static constexpr int kNone = -1;

  struct Step {  // PositionIndex in order_.
    int first = kNone;
    int second = kNone;
    double gain = 0;
  };

  double Weight(int from, int to) const {
    return from != kNone && from < to ? pool_.EdgesFrom(order_[from])[order_[to]] : 0;
  }

  double Gain(int first, int second) const {
    const Utility utility = pool_.utility();
    double gain = WithEdge(utility, worths_[second], Weight(first, second));
    if (first != kNone) gain += worths_[first];
    for (const int at : taken_) {
      const double worth = WithEdge(utility, worths_[at], Weight(first, at));
      gain += WithEdge(utility, worth, Weight(second, at)) - worths_[at];
    }
    return gain;
  }

  Step BestStep(bool room_for_two) const {
    Step best;
    const auto offer = [&](int first, int second) {
      const double gain = Gain(first, second);
      if (best.second == kNone || Exceeds(gain, best.gain)) best = {first, second, gain};
    };
    for (int at = 0; at < pool_.size(); ++at) {
      if (!covered_[at]) offer(kNone, at);
    }
    for (int from = 0; room_for_two && from < pool_.size(); ++from) {
      for (int to = from + 1; !covered_[from] && to < pool_.size(); ++to) {
        if (!covered_[to] && Weight(from, to) > 0) offer(from, to);
      }
    }
    return best;
  }

  void Cover(int at) {
    covered_[at] = true;
    taken_.push_back(at);
    for (int to = at + 1; to < pool_.size(); ++to) {
      worths_[to] = WithEdge(pool_.utility(), worths_[to], Weight(at, to));
    }
  }

  const Pool& pool_;
  List order_;
  std::vector<bool> covered_;
  std::vector<double> worths_;
  std::vector<int> taken_;
};

}  // namespace

List ChooseByOmega(const Pool& pool, int k) { return Omega(pool).Run(k); }

}  // namespace rosenets
