#include <numeric>

#include "fmt/format.h"

#include "core/tune/tune.h"
#include "tests/bench/measure.h"
#include "tests/harness/given_graph.h"

namespace rosenets {
namespace {

// Algorithm 1 by one pass over all edges for each step.
std::vector<Product> ChooseByScan(const std::vector<Edge>& edges, const ProductIds& ids,
                                  const Query& query) {
  enum State : uint8_t { kFree, kAnchor, kGone };
  std::vector<State> states(ids.size(), kFree);
  for (const OwnedProduct& owned : query.stored) states[owned.product] = kAnchor;
  std::vector<Product> list;
  for (const int length : query.method.TrialLengths()) {
    for (const Product product : list) states[product] = kGone;
    for (const size_t end = list.size() + length; list.size() < end;) {
      Edge best = {0, 0, -1};
      bool best_adds_two = false;
      for (const Edge& edge : edges) {
        if (edge.weight < best.weight || states[edge.target] != kFree ||
            states[edge.source] == kGone)
          continue;
        const bool adds_two = edge.source != edge.target && states[edge.source] == kFree;
        if (adds_two && list.size() + 1 == end) continue;
        if (edge.weight == best.weight &&
            (adds_two != best_adds_two ? adds_two : !Outranks(edge, best, ids)))
          continue;
        best = edge;
        best_adds_two = adds_two;
      }
      if (best_adds_two) states[list.emplace_back(best.source)] = kAnchor;
      states[list.emplace_back(best.target)] = kAnchor;
    }
  }
  return list;
}

}  // namespace

PaperFigures MeasurePaperMode(const Sequences& sequences) {
  const MemoryShop shop(Baskets(sequences));
  std::vector<Edge> edges;
  for (Product source = 0; source < shop.graph->size(); ++source) {
    edges.push_back({source, source, shop.graph->SelfLoop(source)});
    shop.graph->row(source).ForEach([&](Product target, Counts /*counts*/) {
      edges.push_back({source, target, shop.graph->Weight(source, target)});
    });
  }
  std::vector<Query> queries;
  for (const auto& [customer, history] : shop.histories)
    queries.push_back({.method = {.mode = Mode::kPaper}, .stored = history});
  Random(1).Shuffle(queries);

  std::vector<Answer> answers;
  answers.reserve(queries.size());
  PaperFigures figures{};
  figures.seconds = SecondsFor([&] {
                      for (const Query& query : queries) answers.push_back(shop.Ask(query));
                    }) /
                    static_cast<double>(queries.size());
  constexpr int kScanned = 100;
  figures.scan_seconds = SecondsFor([&] {
                           for (int i = 0; i < kScanned; ++i) {
                             if (!std::ranges::equal(ChooseByScan(edges, shop.ids, queries[i]),
                                                     answers[i].items, {}, {}, &Item::product)) {
                               throw std::runtime_error("Paper mode and the scan disagree.");
                             }
                           }
                         }) /
                         kScanned;
  return figures;
}

std::pair<double, double> MeasureLists(const Sequences& sequences) {
  Dataset data = DatasetOf(Baskets(sequences));
  for (const auto& [id, title] : MadeUpTitles(sequences)) data.Add(id, {.title = title});
  MemoryShop shop(Baskets(sequences));
  shop.catalog = data.CatalogIn(shop.ids);
  const Scorer scorer = Tune(data, [](double /*done*/) { return true; }).value_or(Tuning()).scorer;
  std::vector<Query> queries;
  for (const auto& [customer, history] : shop.histories)
    queries.push_back({.stored = history, .stored_orders = 1});
  std::array<std::vector<double>, 2> seconds;
  for (int round = 0; round < 2 * kReadRounds; ++round) {
    Random(round).Shuffle(queries);
    const ShopView view{*shop.graph, shop.catalog, shop.View().similarity,
                        round % 2 == 1 ? &scorer : nullptr};
    constexpr int kLists = 10'000;
    seconds[round % 2].push_back(SecondsFor([&] {
                                   for (int i = 0; i < kLists; ++i) {
                                     if (Recommend(view, queries[i % queries.size()]).tuned() !=
                                         (view.scorer != nullptr))
                                       throw std::runtime_error("The scorer did not answer.");
                                   }
                                 }) /
                                 kLists);
  }
  return {Median(seconds[0]), Median(seconds[1])};
}

void PrintDistanceToOptimum() {
  constexpr int kGraphs = 100;
  const std::vector<Method> methods = {{5, 2, Algorithm::kSequence, Mode::kPaper},
                                       {5, 2, Algorithm::kRoseNets, Mode::kPaper},
                                       {5, 2, Algorithm::kRoseNets, Mode::kPaper, 3},
                                       {5, 2, Algorithm::kOmega, Mode::kPaper},
                                       {5, 2, Algorithm::kRefined, Mode::kPaper}};
  std::vector<std::vector<double>> shares(methods.size());
  for (int seed = 0; seed < kGraphs; ++seed) {
    Random random(seed);
    const reference::Network network = RandomNetwork(random, Letters(8), 0.5, 100);
    const double optimum = reference::Optimum(network, Letters(8), 5, 2);
    for (size_t i = 0; i < methods.size(); ++i) {
      shares[i].push_back(
          optimum == 0 ? 1 : SolveGiven(network, methods[i]).answer.worst_case_utility / optimum);
    }
  }
  fmt::print(
      "Worst case as a share of the optimum, on {} random graphs of 8 products (k = 5, tau = 2)\n\n"
      "| algorithm | trials | mean | lowest | optimal in |\n|---|---|---|---|---|\n",
      kGraphs);
  for (size_t i = 0; i < methods.size(); ++i) {
    fmt::print("| {} | {} | {:.1f}% | {:.1f}% | {} |\n",
               NameOf(kAlgorithmNames, methods[i].algorithm), methods[i].trials,
               100 * std::accumulate(shares[i].begin(), shares[i].end(), 0.0) / kGraphs,
               100 * std::ranges::min(shares[i]),
               std::ranges::count_if(shares[i], [](double share) { return share > 1 - 1e-9; }));
  }
}

}  // namespace rosenets
