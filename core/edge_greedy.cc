#include "core/edge_greedy.h"

#include <algorithm>
#include <numeric>
#include <optional>

#include "absl/container/flat_hash_set.h"

namespace rosenets {
namespace {

using Taken = absl::flat_hash_set<Product>;

// Merges some rows into one stream of edges, heaviest first. Products are only ever taken, so an
// edge that was passed over is never needed again.
class Frontier {
 public:
  Frontier(Network* network, const Taken* taken, bool source_must_be_free)
      : network_(network), taken_(taken), source_must_be_free_(source_must_be_free) {}

  void Open(Product source, size_t position = 0) {
    const std::optional<Edge> edge = network_->NextEdge(source, position);
    if (!edge) return;
    heap_.push_back({*edge, position});
    std::ranges::push_heap(heap_, Lighter());
  }

  // The heaviest edge to a free product, or null. Valid until the next call.
  const Edge* Best() {
    while (!heap_.empty()) {
      const Cursor top = heap_.front();
      const bool source_lost = source_must_be_free_ && taken_->contains(top.edge.source);
      if (!source_lost && !taken_->contains(top.edge.target)) return &heap_.front().edge;
      std::ranges::pop_heap(heap_, Lighter());
      heap_.pop_back();
      if (!source_lost) Open(top.edge.source, top.next);
    }
    return nullptr;
  }

 private:
  struct Cursor {
    Edge edge;
    size_t next;
  };

  struct ByWeight {
    bool operator()(const Cursor& a, const Cursor& b) const {
      return Outranks(b.edge, a.edge, *ids);
    }
    const ProductIds* ids;
  };

  ByWeight Lighter() const { return {&network_->ids()}; }

  Network* network_;
  const Taken* taken_;
  bool source_must_be_free_;
  std::vector<Cursor> heap_;
};

class EdgeGreedy {
 public:
  EdgeGreedy(Network& network, Mode mode, size_t k)
      : network_(network),
        mode_(mode),
        k_(k),
        loops_(network.HeaviestLoops(k)),
        taken_(k),
        from_history_(&network, &taken_, false),
        between_free_(&network, &taken_, true) {
    for (const Product product : network.history()) from_history_.Open(product);
  }

  void RunTrial(int length) {
    Frontier from_trial(&network_, &taken_, false);
    const auto take = [&](Product product) {
      list_.push_back(product);
      taken_.insert(product);
      from_trial.Open(product);
      --length;
    };
    while (length > 0) {
      const Edge* single = Heavier(Heavier(BestLoop(), from_history_.Best()), from_trial.Best());
      const Edge* pair = mode_ == Mode::kPaper && length >= 2 ? PairHeavierThan(single) : nullptr;
      if (pair != nullptr) {
        take(pair->source);
        take(pair->target);
      } else if (single != nullptr) {
        take(single->target);
      } else if (const std::optional<Product> best_seller = BestSeller()) {
        take(*best_seller);
      } else {
        return;
      }
    }
  }

  const std::vector<Product>& list() const { return list_; }

 private:
  const Edge* Heavier(const Edge* a, const Edge* b) const {
    return a == nullptr || (b != nullptr && Outranks(*b, *a, network_.ids())) ? b : a;
  }

  const Edge* BestLoop() {
    while (next_loop_ < loops_.size() && taken_.contains(loops_[next_loop_].target)) ++next_loop_;
    return next_loop_ < loops_.size() ? &loops_[next_loop_] : nullptr;
  }

  // Opens rows in the order of their heaviest edges, only while one could hold the answer.
  const Edge* PairHeavierThan(const Edge* single) {
    const auto beats_single = [&](const Edge& edge) {
      return single == nullptr || edge.weight > single->weight;
    };
    const std::span<const Edge> leading = network_.LeadingEdges();
    const Edge* best = between_free_.Best();
    for (; next_row_ < leading.size(); ++next_row_) {
      const Edge& bound = leading[next_row_];
      if (!beats_single(bound) || Heavier(best, &bound) == best) break;
      if (!network_.Eligible(bound.source)) continue;
      between_free_.Open(bound.source);
      best = between_free_.Best();
    }
    return best != nullptr && beats_single(*best) ? best : nullptr;
  }

  std::optional<Product> BestSeller() {
    if (best_sellers_.empty()) best_sellers_ = network_.BestSellers(k_);
    for (const Product product : best_sellers_) {
      if (!taken_.contains(product)) return product;
    }
    return std::nullopt;
  }

  Network& network_;
  Mode mode_;
  size_t k_;
  std::vector<Edge> loops_;
  size_t next_loop_ = 0;
  size_t next_row_ = 0;
  std::vector<Product> best_sellers_;
  Taken taken_;
  std::vector<Product> list_;
  Frontier from_history_;
  Frontier between_free_;
};

}  // namespace

std::vector<Product> ChooseByEdges(Network& network, Mode mode, std::span<const int> lengths) {
  EdgeGreedy greedy(network, mode, std::accumulate(lengths.begin(), lengths.end(), size_t{0}));
  for (const int length : lengths) greedy.RunTrial(length);
  return greedy.list();
}

}  // namespace rosenets
