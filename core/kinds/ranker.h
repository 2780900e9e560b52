// What a kind of list supplies: its candidates, their scores and their reasons.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"

#include "core/kinds/list_context.h"
#include "core/select/pool.h"

namespace rosenets {

using Members = std::vector<Pool::Member>;

// Serves one list. A score is from 0 to below 1, and boosts multiply its odds. Most kinds derive
// from SearchingRanker.
class Ranker {
 public:
  static constexpr size_t kAll = SIZE_MAX;

  // How the later stages treat the scores.
  struct Traits {
    // Whether any eligible product may fill the list up. Ties then go to the smaller id, and not to
    // the earlier candidate.
    bool fills_up = false;
    bool probabilities = false;
    // Set if only a score's size beside this, the highest, means anything.
    std::optional<double> relative_to;
    // Whether the first k candidates are the list, because too few have evidence to choose among.
    bool keeps_order = false;
  };

  // Why a product is a candidate: a clause as in KindOfList::evidence, and the product that it
  // names.
  struct Evidence {
    std::string_view clause;
    Product source = kUnknownProduct;  // If the clause is about the history as a whole.
    bool viewed = false;               // Whether `source` is one of the visitor's views.
  };

  explicit Ranker(ListContext* list) : list_(*list) {}
  virtual ~Ranker() = default;

  const Traits& traits() const { return traits_; }

  // Returns up to `count` eligible candidates, best first. `count` is the pool's size or, unless
  // the kind fills up, kAll.
  virtual Members Best(size_t count) = 0;
  // For a kind that fills up: the `count` likeliest products, among which rules may look for more
  // candidates.
  virtual std::vector<Product> Further(size_t /*count*/) { return {}; }
  // Scores any eligible products, such as pinned ones.
  virtual Members Rate(std::span<const Product> products) = 0;
  // What rules rank a candidate by, from 0 to below 1. Call it after Best().
  virtual double PriorityOf(const Pool::Member& member) const { return member.alone; }
  // Returns nothing if this kind of list has no cause to hold the eligible product. For `explain`.
  virtual std::optional<Evidence> EvidenceFor(Product product);
  // The one product of the history that the list is about, or kUnknownProduct. For `explain`.
  virtual Product Subject() const;
  // Fills in each item's `because`, with products of the history. A reason must be true.
  virtual void AddReasons(std::span<Item> /*items*/) {}

 protected:
  ListContext& list_;
  Traits traits_;
};

// For a kind whose candidates one search finds. Any other product scores zero.
class SearchingRanker : public Ranker {
 public:
  using Ranker::Ranker;

  Members Best(size_t count) override;
  Members Rate(std::span<const Product> products) override;

 protected:
  using Allowed = absl::FunctionRef<bool(Product)>;

  // Returns up to `count` allowed candidates, best first, in an order that does not depend on the
  // products' numbers. To save time, it may stop at `enough`.
  virtual Members Search(size_t count, size_t enough, Allowed allowed) = 0;
};

std::vector<Product> ProductsOf(std::span<const Pool::Member> members);

// Keeps the `count` first items in the order of `before`, sorted.
template <typename T, typename Before>
void KeepFirst(size_t count, std::vector<T>& items, Before before) {
  const auto end = items.begin() + static_cast<ptrdiff_t>(std::min(count, items.size()));
  std::nth_element(items.begin(), end, items.end(), before);
  items.erase(end, items.end());
  std::ranges::sort(items, before);
}

}  // namespace rosenets
