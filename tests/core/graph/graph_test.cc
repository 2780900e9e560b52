#include <atomic>
#include <thread>

#include "core/base/text.h"
#include "core/graph/customers.h"
#include "tests/harness/checks.h"
#include "tests/harness/memory_shop.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

double Weight(const MemoryShop& shop, const std::string& from, const std::string& to) {
  return shop.graph->Weight(shop.ids.Find(from), shop.ids.Find(to));
}

TEST(Graph, ShopWeightsFollowTheFormulaWorkedByHand) {
  const MemoryShop shop(Baskets({{"a", "b", "c"}, {"b", "a"}}));
  EXPECT_DOUBLE_EQ(Weight(shop, "a", "b"), (1 + 0.2) / (1.2 * 32));
  EXPECT_DOUBLE_EQ(Weight(shop, "a", "c"), (2896.0 / 4096) / (1.2 * 32));  // 4096 / sqrt 2 = 2896.3
  EXPECT_DOUBLE_EQ(Weight(shop, "c", "b"), 0.2 / (1.2 * 31));
  EXPECT_EQ(shop.graph->SelfLoop(shop.ids.Find("c")), 0.5);
  EXPECT_EQ(shop.graph->edges(), 4);
}

TEST(Graph, LinksKeepRepeatsAndHaveNoLoops) {
  const MemoryShop shop(Baskets({{"a", "b", "a", "a", "c"}}), Model::kLinks);
  EXPECT_EQ(WeightsOf(*shop.graph),
            (reference::Weights{{{"a", "b"}, 1 / 3.0}, {{"a", "c"}, 1 / 3.0}, {{"b", "a"}, 1}}));
}

TEST(Graph, PairsBeyondTheWindowMakeNoEdge) {
  reference::Ids basket;
  for (int i = 0; i <= 1'001; ++i) basket.push_back(std::to_string(i));
  for (const auto& [model, window] :
       {std::pair(Model::kShop, 50), std::pair(Model::kPaper, 1'000)}) {
    const MemoryShop shop(Baskets({basket}), model);
    EXPECT_GT(Weight(shop, "0", std::to_string(window)), 0);
    EXPECT_EQ(Weight(shop, "0", std::to_string(window + 1)), 0);
  }
}

TEST(Graph, DigestFollowsIdsAndCountsAlone) {
  const uint64_t digest = MemoryShop(Baskets({{"a", "b"}, {"c"}})).graph->digest();
  EXPECT_EQ(MemoryShop(Baskets({{"c"}, {"a", "b", "a"}})).graph->digest(), digest);
  EXPECT_NE(MemoryShop(Baskets({{"b", "a"}, {"c"}})).graph->digest(), digest);
  EXPECT_NE(MemoryShop(Baskets({{"a", "b"}, {"d"}})).graph->digest(), digest);
  EXPECT_NE(MemoryShop(Baskets({{"a", "b", "c"}})).graph->digest(), digest);
}

// Rows of several hundred edges, patched again and again, against a sort of each whole row.
TEST(Graph, HeadsStayTheHeaviestEdgesThroughAnyChanges) {
  Random random(1);
  ProductIds ids;
  GraphBuilder builder(Model::kShop, &ids);
  std::vector<CustomerState> states(150);
  for (int round = 0; round < 60; ++round) {
    GraphChange change(Model::kShop);
    for (int left = 1 + random.Below(20); left > 0; --left) {
      Order order;
      for (int lines = random.Below(70); lines > 0; --lines)
        order.lines.push_back({random.ProductId(300 + 5 * round)});
      CustomerState& state = states[random.Below(states.size())];
      const CustomerState next =
          Replay(Model::kShop, {{&order}}, [&](std::string_view id) { return ids.Add(id); });
      change.Replace(std::exchange(state, next), next);
    }
    builder.Apply(change);
    const std::shared_ptr<const Graph> graph = builder.Publish();
    for (Product source = round % 7; source < graph->size(); source += 7) {
      const std::vector<Edge> sorted = graph->HeaviestEdges(source);
      const Graph::Head head = graph->head(source);
      ASSERT_EQ(head.edges.size(), std::min<size_t>(sorted.size(), 200));
      for (size_t i = 0; i < head.edges.size(); ++i) {
        ASSERT_EQ(head.edges[i].target, sorted[i].target) << "round " << round;
        ASSERT_EQ(head.edges[i].strength / head.divisor, sorted[i].weight);
      }
    }
  }
}

TEST(Graph, RegroupingAgainAndAgainGivesTheReferenceShopAndLeavesOldVersionsAlone) {
  for (const Model model : {Model::kShop, Model::kPaper, Model::kLinks}) {
    Random random(1);
    const std::vector<Order> orders = RandomOrdersOverDays(random, {.orders = 50});
    MemoryShop shop(orders, model);
    std::map<reference::Id, reference::Id> parents;
    for (int round = 0; round < 60; ++round) {
      const std::shared_ptr<const Graph> old = shop.graph;
      const reference::Weights old_weights = WeightsOf(old->by_family());
      const std::string id = random.ProductId(12);
      parents[id] = random.OneIn(3) ? "" : random.ProductId(40);
      shop.List(id, {.parent_id = parents[id]});
      if (parents[id].empty()) parents.erase(id);

      const reference::Shop expected(model, orders, parents);
      const Graph& pooled = shop.graph->by_family();
      ASSERT_EQ(WeightsOf(pooled), expected.weights) << "round " << round;
      ASSERT_EQ(BasketTableOf(pooled), BasketTableOf(expected));
      for (Product family = 0; family < pooled.size(); ++family) {
        double sales = 0;
        shop.graph->families().ForEachMember(
            family, [&](Product member) { sales += shop.graph->sales().Of(member)[0]; });
        ASSERT_NEAR(pooled.sales().Of(family)[0], sales, 1e-4);
        ASSERT_EQ(std::ranges::count(pooled.best_sellers(), family), pooled.buyers(family) > 0);
      }
      ASSERT_EQ(WeightsOf(old->by_family()), old_weights);
    }
  }
}

TEST(Graph, RegroupingSharesTheRowsOfOtherFamilies) {
  MemoryShop shop(Baskets({{"a", "b"}, {"c", "d"}}));
  const auto row_of = [&](const char* id) {
    return &shop.graph->by_family().row(shop.ids.Find(id));
  };
  const Row* unrelated = row_of("c");
  shop.List("a", {.parent_id = "f"});
  const Row* neighbour = row_of("b");
  shop.List("unsold", {.parent_id = "f"});
  EXPECT_EQ(row_of("c"), unrelated);
  EXPECT_EQ(row_of("b"), neighbour);
}

TEST(Graph, MillionsOfBuyersOfOnePairOverflowNothingAndComeBackOutExactly) {
  constexpr double kBuyers = 1'100'000;  // Times 4,096, that is past 2^32.
  ProductIds ids;
  const Product a = ids.Add("a");
  const Product b = ids.Add("b");
  const CustomerState state{{a, b}, {{a, 1}, {b, 1}}};
  GraphBuilder builder(Model::kShop, &ids);
  const uint64_t empty = builder.Publish()->digest();
  GraphChange come(Model::kShop);
  GraphChange go(Model::kShop);
  for (int i = 0; i < kBuyers; ++i) {
    come.Replace({}, state);
    go.Replace(state, {});
  }
  builder.Apply(come);
  const std::shared_ptr<const Graph> graph = builder.Publish();
  EXPECT_DOUBLE_EQ(graph->Weight(a, b), kBuyers / (1.2 * (kBuyers + 30)));
  EXPECT_NEAR(graph->head(a).edges[0].strength / graph->head(a).divisor, graph->Weight(a, b), 1e-9);
  builder.Apply(go);
  EXPECT_EQ(builder.Publish()->digest(), empty);
  EXPECT_EQ(builder.Publish()->cells(), 0);
}

TEST(GraphChange, AnAppendOrAnEditCostsTheSameHoweverLongTheSequenceIs) {
  const auto work = [](Product length) {
    CustomerState before;
    for (Product product = 0; product < length; ++product) before.sequence.push_back(product);
    CustomerState after = before;
    after.sequence.erase(after.sequence.begin() + length / 2);
    GraphChange change(Model::kShop);
    change.Extend(before.sequence, 1);
    change.Replace(before, after);
    return change.work();
  };
  EXPECT_EQ(work(200), work(100'000));
}

TEST(Customers, ReadersSeeWholeHistoriesWhileTheWriterReplacesAndErases) {
  Epochs epochs;
  Customers customers(&epochs);
  const auto key = [](int number) {
    return CustomerKey{static_cast<char>(number), static_cast<char>(number * 7)};
  };
  std::atomic<bool> done = false;
  std::atomic<int> seen = 0;
  std::thread reader([&] {
    for (int number = 0; !done; number = (number + 1) % 100) {
      const Epochs::Guard guard(epochs);
      const Customer* customer = customers.Find(key(number));
      if (customer == nullptr) continue;
      for (const OwnedProduct& owned : customer->history()) EXPECT_EQ(owned.product % 100, number);
      ++seen;
    }
  });
  Random random(2);
  for (Product step = 0; step < 30'000 || seen < 1'000; ++step) {
    const int number = random.Below(100);
    const Product product = step % 1'000'000 * 100 + number;
    CustomerChange change{
        key(number), {.orders = 1}, random.OneIn(10), {{product}, {{product, 1}}}};
    if (random.OneIn(20)) change = {.key = key(number), .replaces = true};
    GraphChange unused(Model::kShop);
    customers.Apply(change, unused);
    if (step % 64 == 0) epochs.Reclaim();
  }
  done = true;
  reader.join();
}

TEST(Epochs, ARetiredObjectLivesAsLongAsAnEarlierGuard) {
  Epochs epochs;
  auto object = std::make_shared<int>();
  const std::weak_ptr<int> watch = object;
  std::optional<Epochs::Guard> earlier(std::in_place, epochs);
  epochs.Retire(std::move(object));
  epochs.Reclaim();
  const Epochs::Guard later(epochs);
  EXPECT_FALSE(watch.expired());
  earlier.reset();
  epochs.Reclaim();
  EXPECT_TRUE(watch.expired());
}

TEST(Printable, EscapesWhatCouldDriveATerminalAndKeepsTheRest) {
  EXPECT_EQ(Printable("CAFÉ 茶"), "CAFÉ 茶");
  EXPECT_EQ(Printable("a\n\x1b[2J\xc2\x9b\xff"), R"(a\x0a\x1b[2J\xc2\x9b\xff)");
}

}  // namespace
}  // namespace rosenets
