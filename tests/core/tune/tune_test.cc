#include "core/tune/tune.h"

#include <numeric>

#include "core/base/bytes.h"
#include "core/base/hash.h"
#include "core/tune/fit.h"
#include "core/tune/replayed_customer.h"
#include "tests/harness/checks.h"
#include "tests/harness/memory_shop.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

Tuning TuningOf(const std::vector<Order>& orders) {
  return Tune(DatasetOf(orders), [](double /*done*/) { return true; }).value_or(Tuning());
}

struct TunedShop : MemoryShop {
  TunedShop(const std::vector<Order>& orders, const Tuning& tuning) : MemoryShop(orders) {
    EXPECT_TRUE(tuning.adopted()) << tuning.Refusal();
    scorer = tuning.scorer;
  }
  explicit TunedShop(const std::vector<Order>& orders) : TunedShop(orders, TuningOf(orders)) {}

  Query For(const std::string& customer) {
    return {.stored = histories.at(customer), .stored_orders = 1};
  }
};

TEST(Fit, TheGradientIsTheSlopeOfTheLoss) {
  Random random(1);
  for (const bool bought : {false, true}) {
    Mlp mlp;
    Features features;
    for (float& number : mlp.numbers) number = static_cast<float>(0.6 * random.Fraction() - 0.3);
    for (float& feature : features) feature = static_cast<float>(2 * random.Fraction() - 1);
    Mlp::Numbers gradient{};
    AddGradient(mlp, features, bought, gradient);
    for (size_t i = 0; i < gradient.size(); ++i) {
      const auto loss = [&](float step) {
        Mlp moved = mlp;
        moved.numbers[i] += step;
        Mlp::Hidden hidden;
        return std::log1p(std::exp((bought ? -1.0 : 1.0) * moved.Logit(features, hidden)));
      };
      EXPECT_NEAR(gradient[i], (loss(1e-3F) - loss(-1e-3F)) / 2e-3, 5e-4) << i;
    }
  }
}

TEST(Tune, TheSameOrdersGiveTheSameScorerHoweverTheyCame) {
  std::vector<Order> orders = OrdersOfPassingFashions();
  const Tuning tuning = TuningOf(orders);
  ASSERT_TRUE(tuning.adopted());
  EXPECT_GT(tuning.total().scorer, 1.2 * tuning.total().formula);
  Random(3).Shuffle(orders);
  std::map<std::string, std::vector<Order>, std::greater<>> by_customer;
  for (const Order& order : orders) by_customer[order.customer_id].push_back(order);
  Dataset backwards;
  for (const auto& [customer, own] : by_customer) backwards.Add(own);
  EXPECT_EQ(Tune(backwards, [](double /*done*/) { return true; }), tuning);
  EXPECT_EQ(Must(DecodeTuning(EncodeTuning(tuning))), tuning);
  EXPECT_EQ(Tune(backwards, [](double done) { return done < 0.5; }), std::nullopt);
}

TEST(Tune, AScorersPoolHasEdgesOnlyForWhatSharesMoreOrdersThanByChance) {
  Random random(1);
  const std::vector<Order> orders =
      RandomOrdersOverDays(random, {.orders = 400, .customers = 100, .products = 120, .lines = 12});
  const reference::Shop reference(Model::kShop, orders);
  MemoryShop shop(orders);
  const Answer untuned = shop.Ask({});
  ASSERT_GT(shop.graph->head(shop.graph->best_sellers()[0]).edges.size(), 64);
  shop.scorer.emplace();                             // It gives every product 0.5.
  EXPECT_EQ(shop.Ask({}).utility, untuned.utility);  // It does not cover new visitors.

  const Query query{.stored = shop.histories.at("c1"), .allow_repeats = true};
  shop.scorer->timed = true;
  shop.scorer->pages.fill(true);
  std::map<reference::Id, double> others;  // m_i.
  double all = 0;
  for (const auto& [pair, shared] : reference.shared_orders) {
    others[pair.first] += shared;
    all += shared;
  }
  int edges = 0;
  WithPoolOf(shop.View(), query, shop.graph->best_sellers(), [&](const Pool& pool) {
    for (int i = 0; i < pool.size(); ++i) {
      const reference::Id& source = shop.ids[pool[i].product];
      auto row = reference::BasketRowOf(reference, source, 64);
      for (int j = 0; j < pool.size(); ++j) {
        const reference::Id& target = shop.ids[pool[j].product];
        const double excess = std::max(0.0, row[target] - others[source] * others[target] / all);
        EXPECT_NEAR(pool.EdgesFrom(i)[j],
                    0.4 * 0.5 * excess / (reference.basket_orders.at(source) + 10), 1e-9);
        edges += excess > 0 ? 1 : 0;
      }
    }
  });
  EXPECT_GT(edges, 100);
}

TEST(Tune, BuyAgainHasTheScorersProbabilitiesForTheCustomersOwnProducts) {
  TunedShop shop(OrdersOfPassingFashions());
  Query query = shop.For("c5");
  query.method = {.k = 100, .kind = ListKind::kBuyAgain};
  const Answer answer = shop.Ask(query);
  EXPECT_TRUE(answer.tuned());
  EXPECT_EQ(answer.items.size(), query.stored.size());
  query.method.kind = ListKind::kForYou;
  query.allow_repeats = true;
  query.method.k = 100;
  const Answer with_repeats = shop.Ask(query);
  int compared = 0;
  for (const Item& item : with_repeats.items) {
    const auto own = std::ranges::find(answer.items, item.product, &Item::product);
    if (own == answer.items.end()) continue;
    EXPECT_DOUBLE_EQ(own->score, item.score);
    ++compared;
  }
  EXPECT_GT(compared, 0);
}

TEST(Tune, AListIsWorthItsProbabilitiesAtAnyLengthAndInANarrowCategory) {
  TunedShop shop(OrdersOfPassingFashions());
  for (const char* id : {"p3", "p70", "unsold"}) shop.List(id, {.categories = {"narrow"}});
  Query query = shop.For("c5");
  for (const int k : {1, 10, 100}) {
    query.method = {k, k / 5};
    const Answer answer = shop.Ask(query);
    ASSERT_TRUE(answer.tuned());
    ASSERT_EQ(answer.items.size(), k);
    std::vector<double> probabilities;
    for (const Item& item : answer.items) probabilities.push_back(item.score);
    std::ranges::sort(probabilities, std::greater());
    EXPECT_LT(probabilities.front(), 1);
    EXPECT_GT(probabilities.back(), 0);
    EXPECT_NEAR(answer.forecast, std::accumulate(probabilities.begin(), probabilities.end(), 0.0),
                1e-9);
    EXPECT_NEAR(answer.worst_case_forecast,
                std::accumulate(probabilities.begin() + k / 5, probabilities.end(), 0.0), 1e-9);
  }
  query = shop.QueryFor({}, {"p130"});
  query.categories = {"narrow"};
  EXPECT_TRUE(shop.Ask(query).tuned());
  EXPECT_THAT(shop.Listed(query), UnorderedElementsAre("p3", "p70", "unsold"));

  for (const Mode mode : {Mode::kPaper, Mode::kAnchored}) {
    query = shop.QueryFor({.mode = mode}, {"p130"});
    EXPECT_FALSE(shop.Ask(query).tuned());
    EXPECT_EQ(shop.Listed(query), IdsOf(Recommend({*shop.graph, shop.catalog}, query), shop.ids));
  }
}

TEST(Tune, ThePageOfAnUnsoldProductShowsSimilarTitles) {
  TunedShop shop(OrdersOfPassingFashions());
  for (int i = 0; i < 140; ++i)
    shop.List("p" + std::to_string(i),
              {.title = (i % 40 == 1 ? "teapot " : "sock ") + std::to_string(i)});
  shop.List("new", {.title = "Teapot deluxe"});

  const Query query = shop.QueryFor({6, 1}, {"new"});
  const reference::Ids list = shop.Listed(query);
  ASSERT_EQ(list.size(), 6);
  EXPECT_THAT(reference::Ids(list.begin(), list.begin() + 4),
              UnorderedElementsAre("p1", "p41", "p81", "p121"));
  EXPECT_THAT(shop.Ask(query).items[0].because, ElementsAre(shop.ids.Find("new")));
}

TEST(Tune, AShopOfGuestsHasNoPageForAKnownCustomer) {
  std::vector<Order> orders = OrdersOfPassingFashions();
  for (Order& order : orders) order.customer_id = "";
  const Tuning tuning = TuningOf(orders);
  orders.back().customer_id = "first";
  TunedShop shop(orders, tuning);
  EXPECT_TRUE(shop.Ask({}).tuned());
  EXPECT_TRUE(shop.Ask(shop.QueryFor({}, {"p130"})).tuned());
  EXPECT_EQ(shop.Ask(shop.For("first")).answered_by, AnsweredBy::kFormulaForPage);
  EXPECT_THAT(tuning.PagesLeftToFormula(), Says("next, again.", "300 lists"));
}

TEST(Tune, OrdersWithoutTimesAreLearntFromAloneOrBeforeTheRest) {
  std::vector<Order> orders = OrdersOfPassingFashions(3'000);
  const auto strip = [&](size_t count) {
    for (size_t i = 0; i < count; ++i)
      orders[i].time = absl::FromUnixNanos(static_cast<int64_t>(i));
  };
  strip(900);
  EXPECT_TRUE(TuningOf(orders).scorer.timed);
  // Most customers end on one of a few products, which the few who buy one earlier only hint at.
  strip(orders.size());
  for (int customer = 0; customer < 1'000; ++customer) {
    orders.push_back({"last",
                      "c" + std::to_string(customer),
                      absl::FromUnixNanos(9'999),
                      {{"end" + std::to_string(customer % 12)}}});
    if (customer % 5 == 0) orders.back().lines.push_back({"other" + std::to_string(customer)});
  }
  TunedShop shop(orders);
  EXPECT_FALSE(shop.scorer->timed);
  EXPECT_TRUE(shop.Ask(shop.For("c5")).tuned());
  EXPECT_FALSE(shop.Ask({}).tuned());
}

TEST(Tune, AfterAnOldExportAFewOrdersKeepTheScorerAndMorePauseItUntilSalesRecover) {
  std::vector<Order> orders = OrdersOfPassingFashions();
  const Tuning tuning = TuningOf(orders);
  const Day export_end = DayOf(orders.back());
  const auto with_live = [&](size_t count) {
    while (orders.size() < 2'200 + count) {
      const std::string id = "live" + std::to_string(orders.size());
      orders.push_back({id, id, absl::FromUnixSeconds(1'750'000'000), {{"p1"}}});
    }
    return std::make_unique<TunedShop>(orders, tuning);
  };
  // The export ends with about 870 recent sales.
  for (const size_t live : {1, 60}) {
    const auto shop = with_live(live);
    EXPECT_EQ(shop->graph->sales().clock(), export_end);
    EXPECT_TRUE(shop->Ask(shop->For("c5")).tuned());
    EXPECT_EQ(tuning.WhyFormulaAnswers(shop->graph->sales()), "");
  }
  const auto quiet = with_live(120);
  EXPECT_EQ(quiet->Ask(quiet->For("c5")).answered_by, AnsweredBy::kFormulaFewSales);
  EXPECT_EQ(quiet->Listed(quiet->For("c5")),
            IdsOf(Recommend({*quiet->graph, quiet->catalog}, quiet->For("c5")), quiet->ids));
  const int enough = static_cast<int>(std::ceil(tuning.scorer.fewest_sales()));
  EXPECT_THAT(tuning.WhyFormulaAnswers(quiet->graph->sales()),
              Says("paused", ": 120,", "resumes by itself at " + std::to_string(enough)));
  const auto busy = with_live(enough);
  EXPECT_TRUE(busy->Ask(busy->For("c5")).tuned());
}

TEST(Replay, OrderByOrderGivesTheGraphAndHistoriesOfAllOrdersAtOnce) {
  for (int seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Model model = kModelNames[seed % 3].second;
    const std::vector<Order> orders =
        RandomOrdersOverDays(random, {.orders = 300, .customers = 3, .products = 150});
    MemoryShop whole(orders, model);
    const Dataset data = DatasetOf(orders);
    GraphBuilder builder(model, &whole.ids);
    for (uint32_t number = 0; number < data.customers(); ++number) {
      ReplayedCustomer customer;
      GraphChange change(model);
      for (const Order& order : data.OrdersOf(number))
        customer.Apply(model, order, whole.ids, change);
      builder.Apply(change);
      const std::string id(data.NameOf(number).first);
      EXPECT_TRUE(id.empty() || customer.history() == whole.histories[id]) << id;
    }
    const std::shared_ptr<const Graph> graph = builder.Publish();
    EXPECT_EQ(graph->digest(), whole.graph->digest());
    for (Product product = 0; product < graph->size(); ++product) {
      EXPECT_EQ(graph->counts(product), whole.graph->counts(product));
      EXPECT_EQ(graph->sales().Of(product), whole.graph->sales().Of(product));
      EXPECT_EQ(graph->sales().sequence_ends(product), whole.graph->sales().sequence_ends(product));
    }
  }
}

TEST(Sales, TheClockIsTheReferencesWhateverComesAndGoes) {
  Random random(1);
  std::set<bool> held_back;
  for (int round = 0; round < 30; ++round) {
    std::vector<Order> orders;
    for (int64_t day = 18'000, burst = 0; burst < 4; ++burst, day += random.Below(60)) {
      for (int left = 1 + random.Below(1 + (200 >> (2 * burst))); left > 0; --left)
        orders.push_back({std::to_string(orders.size()),
                          "",
                          absl::FromUnixSeconds(86'400 * day),
                          {{random.ProductId(9)}}});
    }
    // They arrive one by one in any order, and a few are taken back.
    random.Shuffle(orders);
    ProductIds ids;
    GraphBuilder builder(Model::kShop, &ids);
    const auto apply = [&](const Order& order, bool add) {
      const CustomerState state = StateOf({{&order}}, Model::kShop, ids);
      GraphChange change(Model::kShop);
      change.Replace(add ? CustomerState() : state, add ? state : CustomerState());
      builder.Apply(change);
      builder.Rank();
    };
    for (const Order& order : orders) apply(order, true);
    for (int i = 0; i < 3; ++i, orders.pop_back()) apply(orders.back(), false);
    const reference::Shop expected(Model::kShop, orders);
    const Sales& sales = builder.Draft().sales();
    ASSERT_EQ(sales.clock(), expected.clock);
    held_back.insert(sales.clock() < DayOf(std::ranges::max(orders, ReplaysBefore)));
    for (const auto& [id, days] : expected.sale_days) {
      double decayed = 0;
      for (const int day : days) decayed += std::exp2((day - expected.clock) / 14.0);
      EXPECT_NEAR(sales.Of(ids.Find(id))[kTrendHalfLife], decayed, 1e-3);
    }
  }
  EXPECT_EQ(held_back.size(), 2);
}

TEST(Tune, TheGateSaysWhyItRefuses) {
  EXPECT_THAT(TuningOf({}).Refusal(), Says("too little"));
  EXPECT_THAT(TuningOf(OrdersOfPassingFashions(100)).Refusal(), Says("too little", "100 orders"));
  Random random(2);  // Any ten of nine products are the best.
  EXPECT_THAT(
      TuningOf(RandomOrdersOverDays(random, {.orders = 1'200, .customers = 900, .products = 9}))
          .Refusal(),
      Says("did not clearly beat"));
}

TEST(Tuning, ADamagedScorerIsRefused) {
  Tuning tuning{.outcome = Tuning::Outcome::kAdopted};
  const std::string sound = EncodeTuning(tuning);
  for (size_t at = 0; at < sound.size(); at += 37) {
    std::string bytes = sound;
    bytes[at] ^= 4;
    EXPECT_THAT(Outcome(DecodeTuning(bytes)), Says("damaged", "rosenets tune"));
    EXPECT_FALSE(DecodeTuning(sound.substr(0, at)).ok());
  }
  for (const float number : {NAN, INFINITY, 1e30F}) {
    tuning.scorer.mlp.numbers[7] = number;
    EXPECT_THAT(Outcome(DecodeTuning(EncodeTuning(tuning))), Says("not finite"));
  }
}

}  // namespace
}  // namespace rosenets
