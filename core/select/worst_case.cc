#include "core/select/worst_case.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>
#include <vector>

#include "absl/container/inlined_vector.h"

namespace rosenets {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

template <typename T>
using PerPlace = absl::InlinedVector<T, 16>;

// Removing a product costs at most its own worth plus the most that each of its edges could add.
// So no r removals from a list take more than its r largest such losses, and a branch is dropped
// when even they leave more than the worst case found.
class Search {
 public:
  Search(const Pool& pool, std::span<const int> list, int64_t budget)
      : utility_(pool.utility()),
        size_(static_cast<int>(list.size())),
        budget_(budget),
        weights_(list.size() * list.size()),
        alone_(size_),
        states_(size_, State::kOpen) {
    for (int i = 0; i < size_; ++i) {
      alone_[i] = pool[list[i]].alone;
      if (i + 1 == size_) break;
      const double* edges = pool.EdgesFrom(list[i]);
      for (int j = i + 1; j < size_; ++j) weights_[j * size_ + i] = edges[list[j]];
    }
    worst_.found = kInfinity;
  }

  WorstCase Run(int removals) && {
    Branch(removals);
    worst_.exact = unexplored_ >= worst_.found;
    worst_.floor = worst_.exact ? worst_.found : std::max(unexplored_, SeparateFloor(removals));
    worst_.floor = std::min(worst_.floor, worst_.found);
    return std::move(worst_);
  }

 private:
  enum class State : uint8_t { kOpen, kKept, kRemoved };

  struct Loss {
    double most;
    int place;
  };

  const double* EdgesInto(int place) const { return &weights_[static_cast<size_t>(place) * size_]; }

  // f without the removed products. Fills `losses` for the open ones, largest first.
  double Evaluate(PerPlace<Loss>* losses) {
    worst_.work += size_ * size_ / 2;
    PerPlace<double> most(losses != nullptr ? size_ : 0);
    double value = 0;
    for (int j = 0; j < size_; ++j) {
      if (states_[j] == State::kRemoved) continue;
      const double* into = EdgesInto(j);
      double worth = alone_[j];
      double assured = worth;
      for (int i = 0; i < j; ++i) {
        if (states_[i] != State::kRemoved) worth = WithEdge(utility_, worth, into[i]);
        if (states_[i] == State::kKept) assured = WithEdge(utility_, assured, into[i]);
      }
      value += worth;
      if (losses == nullptr) continue;
      most[j] += worth;
      const double room = utility_ == Utility::kCoverage ? 1 - assured : 1;
      for (int i = 0; i < j; ++i) most[i] += room * into[i];
    }
    if (losses == nullptr) return value;
    for (int j = 0; j < size_; ++j) {
      if (states_[j] == State::kOpen) losses->push_back({most[j], j});
    }
    std::ranges::sort(*losses, [](const Loss& a, const Loss& b) {
      return a.most != b.most ? a.most > b.most : a.place < b.place;
    });
    return value;
  }

  void Branch(int removals) {
    if (removals == 0) return Record(Evaluate(nullptr));
    PerPlace<Loss> losses;
    const double value = Evaluate(&losses);
    for (auto first = losses.begin(); losses.end() - first >= removals; ++first) {
      double bound = value;
      for (auto loss = first; loss != first + removals; ++loss) bound -= loss->most;
      if (!Exceeds(worst_.found, std::max(bound, 0.0))) break;
      if (worst_.work > budget_ && worst_.found != kInfinity) {
        unexplored_ = std::min(unexplored_, bound);
        break;
      }
      states_[first->place] = State::kRemoved;
      Branch(removals - 1);
      states_[first->place] = State::kKept;
    }
    for (const Loss& loss : losses) states_[loss.place] = State::kOpen;
  }

  void Record(double value) {
    if (value >= worst_.found) return;
    worst_.found = value;
    worst_.removed.clear();
    for (int place = 0; place < size_; ++place) {
      if (states_[place] == State::kRemoved) worst_.removed.push_back(place);
    }
  }

  // A floor that is the better one when many are removed: every product loses its heaviest
  // incoming edges, and then the products worth most go.
  double SeparateFloor(int removals) const {
    std::vector<double> worths(alone_.begin(), alone_.end());
    for (int j = removals; j < size_; ++j) {
      std::vector<double> into(EdgesInto(j), EdgesInto(j) + j);
      std::ranges::sort(into);
      for (int i = 0; i < j - removals; ++i) worths[j] = WithEdge(utility_, worths[j], into[i]);
    }
    std::ranges::sort(worths);
    return std::accumulate(worths.begin(), worths.end() - removals, 0.0);
  }

  Utility utility_;
  int size_;
  int64_t budget_;
  absl::InlinedVector<double, 144> weights_;  // By target, then source.
  PerPlace<double> alone_;
  PerPlace<State> states_;
  WorstCase worst_;
  double unexplored_ = kInfinity;  // The lowest bound of a branch that the budget cut off.
};

}  // namespace

WorstCase FindWorstCase(const Pool& pool, std::span<const int> list, int tau, int64_t budget) {
  return Search(pool, list, budget).Run(std::min(tau, static_cast<int>(list.size())));
}

Choice Judge(const Pool& pool, List list, int tau) {
  WorstCase worst = FindWorstCase(pool, list, tau);
  return {std::move(list), std::move(worst)};
}

Answer AnswerWith(const Pool& pool, const Choice& choice) {
  const auto& [list, worst] = choice;
  Answer answer;
  answer.items.resize(list.size());
  for (size_t i = 0; i < list.size(); ++i) answer.items[i].product = pool[list[i]].product;
  answer.utility = pool.Value(list);
  answer.worst_case_utility = worst.floor;
  answer.worst_case_exact = worst.exact;
  answer.worst_case_removed.reserve(worst.removed.size());
  for (const int place : worst.removed)
    answer.worst_case_removed.push_back(answer.items[place].product);
  return answer;
}

namespace {

class Refinement {
 public:
  Refinement(const Pool& pool, int tau, List& list, WorstCase& worst)
      : pool_(pool), tau_(tau), list_(list), worst_(worst) {
    Remember(list, worst);
  }

  void Run() {
    for (bool improved = true; improved;) {
      improved = false;
      for (int place = static_cast<int>(list_.size()) - 1; place >= 0; --place) {
        for (int member = 0; member < pool_.size(); ++member) {
          if (work_ > kRefineBudget) return;
          const bool is_move = member == list_[place];
          if (!is_move && std::ranges::count(list_, member) > 0) continue;
          improved |= TryEachPlace(place, member);
        }
      }
    }
  }

 private:
  static constexpr size_t kThreats = 4;

  // Takes out list_[place] and puts `member` in wherever that first raises the worst case, trying
  // the nearest places first so that the list's ranking is disturbed least.
  bool TryEachPlace(int place, int member) {
    const int size = static_cast<int>(list_.size());
    List changed;
    for (int step = 0; step < 2 * size && work_ <= kRefineBudget; ++step) {
      const int at = place + (step % 2 == 0 ? -step / 2 : step / 2 + 1);
      if (at < 0 || at >= size) continue;
      changed = list_;
      changed.erase(changed.begin() + place);
      changed.insert(changed.begin() + at, member);
      if (!SurvivesThreats(changed, list_[place], member)) continue;
      WorstCase worst = FindWorstCase(pool_, changed, tau_);
      work_ += worst.work;
      Remember(changed, worst);
      if (!Exceeds(worst.floor, worst_.found)) continue;
      list_ = std::move(changed);
      worst_ = std::move(worst);
      return true;
    }
    return false;
  }

  // Most changes fail under a removal that was the worst for a recent list, which is far cheaper
  // to find out than their own worst case. `in` stands in for `out`.
  bool SurvivesThreats(const List& changed, int out, int in) {
    return std::ranges::all_of(threats_, [&](const std::vector<bool>& removed) {
      kept_.clear();
      for (const int member : changed) {
        if (!removed[member == in ? out : member]) kept_.push_back(member);
      }
      work_ += std::ssize(kept_) * std::ssize(kept_) / 2 + std::ssize(changed);
      return Exceeds(pool_.Value(kept_), worst_.found);
    });
  }

  void Remember(const List& list, const WorstCase& worst) {
    std::vector<bool> removed(pool_.size());
    for (const int place : worst.removed) removed[list[place]] = true;
    std::erase(threats_, removed);
    threats_.insert(threats_.begin(), std::move(removed));
    if (threats_.size() > kThreats) threats_.pop_back();
  }

  const Pool& pool_;
  int tau_;
  List& list_;
  WorstCase& worst_;
  std::vector<std::vector<bool>> threats_;  // By member, latest first.
  List kept_;
  int64_t work_ = 0;
};

}  // namespace

void Refine(const Pool& pool, int tau, List& list, WorstCase& worst) {
  Refinement(pool, tau, list, worst).Run();
}

}  // namespace rosenets
