#include <numeric>

#include "core/select/worst_case.h"
#include "tests/harness/checks.h"
#include "tests/harness/given_graph.h"

namespace rosenets {
namespace {

reference::Network Figure2() {
  return {.weights = {{{"A", "B"}, 0.9},
                      {{"B", "C"}, 0.9},
                      {{"B", "E"}, 0.9},
                      {{"B", "F"}, 0.9},
                      {{"C", "D"}, 0.5},
                      {{"C", "G"}, 0.5},
                      {{"D", "G"}, 0.5}},
          .sums = true};
}

TEST(Paper, Figure2SequenceGreedyKeepsNothingAtWorst) {
  const auto [list, answer] = SolveGiven(Figure2(), {5, 2, Algorithm::kSequence, Mode::kPaper});
  EXPECT_THAT(list, ElementsAre("A", "B", "C", "E", "F"));
  EXPECT_DOUBLE_EQ(answer.utility, 3.6);
  EXPECT_EQ(answer.worst_case_utility, 0);
}

TEST(Paper, Figure2RoseNetsKeepsAHalfAtWorst) {
  const auto [list, answer] = SolveGiven(Figure2(), {5, 2, Algorithm::kRoseNets, Mode::kPaper});
  EXPECT_THAT(list, ElementsAre("A", "B", "C", "D", "G"));
  EXPECT_DOUBLE_EQ(answer.worst_case_utility, 0.5);
}

TEST(Paper, Theorem1FailsOnACounterexample) {
  const reference::Network network = {.weights = {{{"A", "B"}, 0.5},
                                                  {{"A", "C"}, 0.5},
                                                  {{"B", "C"}, 0.5},
                                                  {{"D", "E"}, 0.9},
                                                  {{"F", "F"}, 0.001}},
                                      .sums = true};
  const double kept =
      SolveGiven(network, {3, 1, Algorithm::kRoseNets, Mode::kPaper}).answer.worst_case_utility;
  const double optimum = reference::Optimum(network, Letters(6), 3, 1);
  const double claimed =
      (1 - std::exp(-(1 - 1 / 3.0))) / (5 * 5);  // Both degrees are 2, so alpha = beta = 5.
  EXPECT_DOUBLE_EQ(kept, 0.001);
  EXPECT_DOUBLE_EQ(optimum, 0.5);
  EXPECT_NEAR(claimed, 0.0195, 1e-4);
  EXPECT_LT(kept / optimum, claimed);
}

TEST(Paper, GivenGraphsAreSolvedAsByNaiveAlgorithmOneWithAnyNumberOfTrials) {
  for (int seed = 0; seed < 400; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const reference::Ids products = Letters(3 + random.Below(12));
    reference::Network network = RandomNetwork(random, products, random.Fraction() / 2, 4);
    network.sums = random.OneIn(2);
    std::set<std::string> eligible(products.begin(), products.end());
    if (random.OneIn(2))
      eligible.erase(network.prefix.emplace_back(products[random.Below(products.size())]));
    const int k = 1 + random.Below(12);
    const int tau = random.Below(k + 1);
    const Method method = {k, tau, Algorithm::kRoseNets,
                           random.OneIn(2) ? Mode::kPaper : Mode::kAnchored, 2 + random.Below(2)};
    const std::vector lengths = method.trials == 2
                                    ? std::vector{tau, k - tau}
                                    : std::vector{tau, (k - tau) / 2, (k - tau + 1) / 2};

    const auto [list, answer] = SolveGiven(network, method);
    ASSERT_EQ(list, reference::AlgorithmOne(network, eligible, products, lengths,
                                            method.mode == Mode::kAnchored));
    EXPECT_NEAR(answer.utility, network.Value(list), 1e-9);
    EXPECT_TRUE(answer.worst_case_exact);
    EXPECT_NEAR(answer.worst_case_utility, network.WorstCase(list, tau), 1e-9);
  }
}

TEST(Paper, WithNoEligibleEdgeTheSmallestIdIsTaken) {
  const reference::Network network = {.weights = {{{"Z", "Y"}, 0.9}, {{"X", "Y"}, 0.1}}};
  EXPECT_THAT(SolveGiven(network, {3, 0, Algorithm::kRoseNets, Mode::kAnchored}).list,
              ElementsAre("X", "Y", "Z"));
}

TEST(Omega, PutsWhatItCoversInTopologicalOrder) {
  // Greedy takes C to B first and can then only append A, which loses its edge into C.
  const reference::Network network = {.weights = {{{"C", "B"}, 0.9}, {{"A", "C"}, 0.8}},
                                      .sums = true};
  EXPECT_DOUBLE_EQ(SolveGiven(network, {3, 0, Algorithm::kSequence, Mode::kPaper}).answer.utility,
                   0.9);
  const auto [list, answer] = SolveGiven(network, {3, 0, Algorithm::kOmega, Mode::kPaper});
  EXPECT_THAT(list, ElementsAre("A", "C", "B"));
  EXPECT_DOUBLE_EQ(answer.utility, 1.7);
}

TEST(Omega, EqualsGreedyOverEdgesInTheOrderOfIdsWhereThereIsACycle) {
  for (int seed = 0; seed < 60; ++seed) {
    Random random(seed);
    reference::Network network = RandomNetwork(random, Letters(9), 0.4, 1'000'000);
    network.weights[{"A", "B"}] = network.weights[{"B", "A"}] = 0.01;
    network.sums = true;
    const size_t k = 2 + random.Below(5);
    std::set<std::string> covered;
    const auto value = [&](const std::set<std::string>& set) {
      return network.Value({set.begin(), set.end()});
    };
    while (covered.size() < k) {
      std::set<std::string> best;
      for (const auto& [pair, weight] : network.weights) {
        std::set<std::string> more = covered;
        more.insert({pair.first, pair.second});
        if (pair.first > pair.second || more.size() > k || more == covered) continue;
        if (best.empty() || value(more) > value(best)) best = more;
      }
      covered = best;
    }
    EXPECT_NEAR(SolveGiven(network, {static_cast<int>(k), 0, Algorithm::kOmega, Mode::kPaper})
                    .answer.utility,
                value(covered), 1e-9)
        << seed;
  }
}

TEST(WorstCase, ASearchThatIsCutShortGivesAFloorAndARealRemoval) {
  int cut_short = 0;
  for (int seed = 0; seed < 40; ++seed) {
    Random random(seed);
    const reference::Ids products = Letters(12);
    reference::Network given = RandomNetwork(random, products, 0.6, 100);
    given.sums = seed % 2 == 0;
    ProductIds ids;
    std::vector<Edge> edges;
    for (const std::string& id : products) ids.Add(id);
    for (const auto& [pair, weight] : given.weights)
      edges.push_back({ids.Find(pair.first), ids.Find(pair.second), weight});
    const EdgeList network(&ids, edges, {});
    const Pool pool =
        PoolOf(network, given.sums ? Utility::kSum : Utility::kCoverage, network.Fallbacks(12));
    List list(12);
    std::iota(list.begin(), list.end(), 0);

    const int tau = 2 + random.Below(8);
    const WorstCase worst = FindWorstCase(pool, list, tau, /*budget=*/random.Below(2'000));
    reference::Ids kept = products;
    for (const int place : worst.removed) std::erase(kept, products[place]);
    EXPECT_LE(worst.floor, given.WorstCase(products, tau) + 1e-9) << seed;
    EXPECT_EQ(kept.size(), 12 - tau);
    EXPECT_NEAR(worst.found, given.Value(kept), 1e-9);
    cut_short += worst.exact ? 0 : 1;
  }
  EXPECT_GT(cut_short, 20);
}

}  // namespace
}  // namespace rosenets
