// Computes a list's worst case, the least utility left when any tau products are removed, and
// improves it.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/select/answer.h"
#include "core/select/pool.h"

namespace rosenets {

struct WorstCase {
  double floor = 0;          // No removal leaves less.
  double found = 0;          // What `removed` leaves.
  std::vector<int> removed;  // PositionIndex in the list, ascending.
  bool exact = true;         // Whether the search finished, so that floor == found.
  int64_t work = 0;          // Edges visited.
};

// A few milliseconds, and enough for every list of up to 12 products.
inline constexpr int64_t kWorstCaseBudget = 2'000'000;

// Branch and bound over the removals of min(tau, list.size()) products, until `budget` edges have
// been visited. It uses no clock, so the result repeats exactly.
WorstCase FindWorstCase(const Pool& pool, std::span<const int> list, int tau,
                        int64_t budget = kWorstCaseBudget);

struct Choice {
  List list;
  WorstCase worst;
};

// Returns the list together with its worst case.
Choice Judge(const Pool& pool, List list, int tau);

// The answer that holds the list, with its utility and worst case but no scores or reasons.
Answer AnswerWith(const Pool& pool, const Choice& choice);

// Edges that one refinement may visit: tens of milliseconds at most.
inline constexpr int64_t kRefineBudget = 20'000'000;

// Moves products within `list` and swaps them for others of the pool, keeping each change that
// provably raises the worst case, until none does or the budget is spent. `worst` is the list's
// worst case, before and after. It uses no clock, so the result repeats exactly.
void Refine(const Pool& pool, int tau, List& list, WorstCase& worst);

}  // namespace rosenets
