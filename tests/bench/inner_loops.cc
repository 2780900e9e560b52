// The inner loops, without gRPC or RocksDB.
#include "benchmark/benchmark.h"

#include "core/score/position_index.h"
#include "tests/bench/shops.h"
#include "tests/harness/scratch.h"

namespace rosenets {
namespace {

const MemoryShop& TheShop() {
  static const Sequences games = ReadSequences(DataSet("amazon-games-2018.txt"));
  static const MemoryShop shop(Baskets(games.empty() ? SyntheticShop(1) : games));
  return shop;
}

std::vector<std::span<const OwnedProduct>> ShuffledHistories() {
  std::vector<std::span<const OwnedProduct>> histories;
  for (const auto& [customer, history] : TheShop().histories) histories.emplace_back(history);
  Random(1).Shuffle(histories);
  return histories;
}

void Choose(benchmark::State& state, Method method) {
  const std::vector<std::span<const OwnedProduct>> histories = ShuffledHistories();
  size_t next = 0;
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(
        TheShop().Ask({.method = method, .stored = histories[next++ % histories.size()]}));
  }
}
BENCHMARK_CAPTURE(Choose, rosenets, Method{});
BENCHMARK_CAPTURE(Choose, only_the_pool, Method{1, 0, Algorithm::kTopK});
BENCHMARK_CAPTURE(Choose, k20, Method{20, 4});
BENCHMARK_CAPTURE(Choose, k100_tau50, Method{100, 50});
BENCHMARK_CAPTURE(Choose, refined, Method{.algorithm = Algorithm::kRefined});
BENCHMARK_CAPTURE(Choose, anchored, Method{.mode = Mode::kAnchored});
BENCHMARK_CAPTURE(Choose, paper, Method{.mode = Mode::kPaper});

// A list of 100 from 200,000 products of one category. Under a cap it must look at them all.
void OneCategory(benchmark::State& state) {
  MemoryShop shop(Baskets({{"p0", "p1"}}));
  std::vector<std::pair<Product, Listing>> listings;
  for (int product = 0; product < 200'000; ++product)
    listings.emplace_back(shop.ids.Add("p" + std::to_string(product)),
                          Listing{.categories = {"all"}});
  shop.catalog = shop.catalog.With(listings, shop.ids);
  shop.graph = shop.builder.Publish();
  const Query query{.method = {100, 20}, .max_per_category = static_cast<uint32_t>(state.range())};
  while (state.KeepRunning()) benchmark::DoNotOptimize(shop.Ask(query));
}
BENCHMARK(OneCategory)->ArgName("cap")->Arg(0)->Arg(2)->Unit(benchmark::kMillisecond);

// The edges from one member of a pool to the others.
void Match(benchmark::State& state, PositionIndex::Path path) {
  if (path > PositionIndex::FastestPath())
    return state.SkipWithError("This processor lacks AVX-512.");
  const Graph& graph = *TheShop().graph;
  const Answer pool =
      TheShop().Ask({.method = {40, 0, Algorithm::kTopK}, .history = {graph.best_sellers()[0]}});
  PositionIndex::Table table(graph.size());
  PositionIndex places(table);
  for (const Item& item : pool.items) places.Add(item.product);
  std::array<double, 1 + PositionIndex::kMost> strengths;
  for (size_t next = 0; state.KeepRunning(); ++next) {
    places.Match(graph.head(pool.items[next % pool.items.size()].product).edges, strengths.data(),
                 path);
    benchmark::DoNotOptimize(strengths);
  }
}
BENCHMARK_CAPTURE(Match, portable, PositionIndex::Path::kPortable);
BENCHMARK_CAPTURE(Match, avx512, PositionIndex::Path::kAvx512);

// The probabilities of a list's candidates, from their features.
void Probabilities(benchmark::State& state, SimdWidth lanes) {
  if (lanes > WidestSimd()) return state.SkipWithError("This processor lacks AVX2.");
  const Scorer scorer;
  const FeatureTable table(64);
  while (state.KeepRunning()) benchmark::DoNotOptimize(scorer.Probabilities(table, lanes));
}
BENCHMARK_CAPTURE(Probabilities, portable, SimdWidth::kPortable);
BENCHMARK_CAPTURE(Probabilities, avx2, SimdWidth::kAvx2);

// One version of the graph, with this many new customers.
void Publish(benchmark::State& state) {
  const std::vector<std::span<const OwnedProduct>> histories = ShuffledHistories();
  const auto change_for = [&](size_t first, size_t count) {
    GraphChange change(Model::kShop);
    for (size_t i = first; i < first + count; ++i) {
      CustomerState state;
      for (const OwnedProduct& owned : histories[i % histories.size()])
        state.sequence.push_back(state.history.emplace_back(owned).product);
      change.Replace({}, state);
    }
    return change;
  };
  GraphBuilder builder(Model::kShop, &TheShop().ids);
  builder.Apply(change_for(0, histories.size()));
  for (size_t next = 0; state.KeepRunning(); next += state.range()) {
    builder.Apply(change_for(next, state.range()));
    benchmark::DoNotOptimize(builder.Publish());
  }
}
BENCHMARK(Publish)->Arg(1)->Arg(500)->Arg(20'000)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace rosenets
