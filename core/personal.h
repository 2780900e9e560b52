// The mode `personal`: choosing on a small graph that is built for one history.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/container/inlined_vector.h"

#include "core/eligibility.h"
#include "core/graph.h"
#include "core/places.h"
#include "core/pool.h"
#include "core/query.h"

namespace rosenets {

// Arrays by product that queries reuse in place of hash maps: 10 bytes a product. Each query leaves
// them as it found them, so one thread can use them for any graph.
struct Workspace {
  std::vector<uint8_t> marks;   // Eligibility's.
  std::vector<double> misses;   // 1.
  std::vector<uint8_t> places;  // Places'.
  std::vector<Pool::Member> strong;
};

// One query's scores p_j and its pool. docs/algorithm.md gives the formulas.
class Personal {
 public:
  // The arguments must outlive this.
  Personal(const Graph& graph, const Query& query, const Eligibility& eligibility,
           Workspace& workspace);

  Answer Recommend();

  // Any eligible products as a pool with this query's weights. It refers to this object, and is
  // good until the next call.
  Pool PoolOf(std::span<const Product> products);

 private:
  struct Source {
    Product product;
    double scale;  // Turns an edge's strength into w_hj / age.
  };

  template <typename Visit>
  void ForEachBlock(Product source, Visit visit) const;
  template <typename Visit>
  void ForEachEdgeToPlace(Product source, Visit visit) const;
  double Divisor(Product source) const;
  double Score(Product product, double miss) const;
  double RepeatRate(Product product) const;
  double RepeatScore(size_t age) const;

  void GatherPool();
  double AssuredScore(size_t size) const;
  void ReachFromHistory();
  void CollectReached(double assured);
  Pool MakePool(std::vector<Pool::Member> members);
  void FetchEdges(const Pool& pool, int source, double* weights);
  void Explain(Answer& answer);

  const Graph& graph_;
  const Query& query_;
  const Eligibility& eligibility_;
  Workspace& workspace_;
  double popularity_;  // What one buyer adds to p_j.
  absl::InlinedVector<Source, Constants::kRecentProducts> sources_;
  std::vector<Pool::Member> members_;  // The highest p_j first.
  std::optional<Places> places_;       // Of the latest pool, and in the end of the list.
};

}  // namespace rosenets
