#include "core/recommend.h"

#include <numeric>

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

double WholeValue(const Pool& pool) {
  List all(pool.size());
  std::iota(all.begin(), all.end(), 0);
  return pool.Value(all);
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

double ValueOf(const Graph& graph, const Catalog& catalog, const Query& query,
               std::span<const Product> list) {
  Workspace& workspace = ThisThreadsWorkspace();
  const Eligibility eligibility(graph, catalog, query, workspace.marks);
  if (query.method.mode == Mode::kPersonal) {
    return WholeValue(Personal(graph, query, eligibility, workspace).PoolOf(list));
  }
  return WholeValue(PoolOf(ShopNetwork(graph, eligibility), Utility::kCoverage, list));
}

}  // namespace rosenets
