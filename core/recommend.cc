#include "core/recommend.h"

#include "core/eligibility.h"
#include "core/personal.h"
#include "core/shop_network.h"
#include "core/whole_graph.h"

namespace rosenets {
namespace {

Workspace& ThisThreadsWorkspace() {
  thread_local Workspace workspace;
  return workspace;
}

ListWeights WeightsOf(const Pool& pool) {
  ListWeights weights;
  for (int i = 0; i < pool.size(); ++i) {
    weights.alone.push_back(pool[i].alone);
    weights.edges.emplace_back(pool.EdgesFrom(i), pool.EdgesFrom(i) + pool.size());
  }
  return weights;
}

}  // namespace

absl::Status CheckQuery(const Query& query) {
  if (query.allow_repeats && query.method.mode != Mode::kPersonal) {
    return absl::InvalidArgumentError(
        "allow_repeats needs mode personal: in the other modes the history is a fixed prefix, "
        "which is never returned.");
  }
  return CheckMethod(query.method);
}

Answer Recommend(const Graph& graph, const Catalog& catalog, const Query& query) {
  Workspace& workspace = ThisThreadsWorkspace();
  const Eligibility eligibility(graph, catalog, query, workspace.marks);
  if (query.method.mode == Mode::kPersonal) {
    return Personal(graph, query, eligibility, workspace).Recommend();
  }
  ShopNetwork network(graph, eligibility);
  return Solve(network, Utility::kCoverage, query.method);
}

double ListWeights::ValueAfter(size_t count) const {
  double value = 0;
  for (size_t j = count; j < alone.size(); ++j) {
    double worth = alone[j];
    for (size_t i = count; i < j; ++i) worth = WithEdge(Utility::kCoverage, worth, edges[i][j]);
    value += worth;
  }
  return value;
}

ListWeights Weigh(const Graph& graph, const Catalog& catalog, const Query& query,
                  std::span<const Product> list) {
  Workspace& workspace = ThisThreadsWorkspace();
  const Eligibility eligibility(graph, catalog, query, workspace.marks);
  if (query.method.mode == Mode::kPersonal) {
    return WeightsOf(Personal(graph, query, eligibility, workspace).PoolOf(list));
  }
  return WeightsOf(PoolOf(ShopNetwork(graph, eligibility), Utility::kCoverage, list));
}

}  // namespace rosenets
