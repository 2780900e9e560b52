// Solving on a graph that is given edge by edge.
#pragma once

#include <string>
#include <vector>

#include "core/select/edge_list.h"
#include "core/select/whole_graph.h"
#include "tests/harness/memory_shop.h"
#include "tests/reference/random_shop.h"

namespace rosenets {

struct Solution {
  reference::Ids list;
  Answer answer;
};

inline Solution SolveGiven(const reference::Network& given, const Method& method) {
  ProductIds ids;
  std::vector<Edge> edges;
  for (const auto& [pair, weight] : given.weights)
    edges.push_back({ids.Add(pair.first), ids.Add(pair.second), weight});
  EdgeList network(
      &ids, edges,
      NumberHistory(ids, std::vector<std::string_view>(given.prefix.begin(), given.prefix.end())));
  const Answer answer = Solve(network, given.sums ? Utility::kSum : Utility::kCoverage, method);
  return {IdsOf(answer, ids), answer};
}

// Each pair, and each self-loop, is an edge with the probability `density`. Weights are multiples
// of 1 / `steps`, so few steps give many ties.
inline reference::Network RandomNetwork(Random& random, const reference::Ids& products,
                                        double density, int steps) {
  reference::Network network;
  for (const std::string& from : products) {
    network.weights[{from, from}] = 0;
    for (const std::string& to : products) {
      if (random.Fraction() < density)
        network.weights[{from, to}] = (1.0 + random.Below(steps)) / steps;
    }
  }
  return network;
}

inline reference::Ids Letters(int count) {
  reference::Ids letters;
  for (int i = 0; i < count; ++i) letters.emplace_back(1, static_cast<char>('A' + i));
  return letters;
}

}  // namespace rosenets
