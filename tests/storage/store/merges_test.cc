#include "tests/harness/test_store.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

Command MergeOf(const std::string& one, const std::string& other, int64_t seconds = 0) {
  return MergeCustomers{{{KeyOfCustomer(one), KeyOfCustomer(other)}},
                        absl::FromUnixSeconds(seconds)};
}

size_t IdsOfCustomer(const TestStore& store, const std::string& id) {
  return Store::View(*store).merges().Of(KeyOfCustomer(id)).size();
}

TEST(Merges, AnyOrderOfOrdersMergesAndParentsGivesTheReferenceShop) {
  for (int seed = 0; seed < 5; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const auto anyone = [&] { return "c" + std::to_string(random.Below(15)); };
    std::vector<Order> orders = RandomOrdersOverDays(random, {.orders = 50});
    for (size_t i = 0, sent = orders.size(); i < sent; i += 3)
      orders.emplace_back(Order(orders[i])).customer_id = anyone();
    std::vector<std::pair<reference::Id, reference::Id>> merges(9);
    std::map<reference::Id, reference::Id> parents;
    std::vector<Command> commands;
    for (const Order& order : orders) commands.emplace_back(RecordOrders{{order}, absl::Now()});
    for (auto& [one, other] : merges) commands.push_back(MergeOf(one = anyone(), other = anyone()));
    for (int i = 0; i < 30; i += 2) {
      const std::string id = "p" + std::to_string(i);
      commands.emplace_back(UpdateProducts{
          {{.product_id = id,
            .parent_id = parents[id] = "p" + std::to_string(30 + random.Below(4))}}});
    }
    const reference::Shop members(Model::kShop, reference::Merged(orders, merges));
    const reference::Shop families(Model::kShop, reference::Merged(orders, merges), parents);

    std::set<uint64_t> digests;
    for (int arrival = 0; arrival < 3; ++arrival) {
      random.Shuffle(commands);
      TestStore store;
      for (const Command& command : commands) {
        Must(store.Apply(command));
        if (random.OneIn(40)) Must(store->Checkpoint());
      }
      if (arrival > 0) Must(store.Reopen({.rebuild = arrival == 2}));
      const Stats stats = store->GetStats();
      digests.insert(stats.store_digest);
      EXPECT_EQ(stats.totals.orders, members.orders);
      EXPECT_EQ(stats.totals.named, members.histories.size());
      EXPECT_THAT(Must(Verify(*store)).differences, IsEmpty());
      for (const auto& [one, other] : merges) EXPECT_EQ(store.History(one), store.History(other));
      for (const auto& [customer, history] : members.histories)
        EXPECT_EQ(store.History(customer), history);
      const Store::View view(*store);
      EXPECT_EQ(WeightsOf(view.graph()), members.weights);
      const Graph& pooled = view.graph().by_family();
      EXPECT_EQ(WeightsOf(pooled), families.weights);
      EXPECT_EQ(BasketTableOf(view.graph()), BasketTableOf(members));
      EXPECT_EQ(BasketTableOf(pooled), BasketTableOf(families));
      EXPECT_EQ(pooled.sales().clock(), families.clock);
      for (const auto& [id, days] : families.sale_days) {
        double sales = 0;
        for (const int day : days) sales += std::exp2((day - families.clock) / 14.0);
        EXPECT_NEAR(pooled.sales().Of(view.ids().Find(id))[kTrendHalfLife], sales, 1e-4);
      }
      for (const auto& [id, sequence_ends] : families.sequence_ends)
        EXPECT_EQ(pooled.sales().sequence_ends(view.ids().Find(id)), sequence_ends);
    }
    EXPECT_EQ(digests.size(), 1);
  }
}

TEST(Merges, OfTwoDifferentCopiesTheSameOneCountsWhicheverCameFirst) {
  std::vector<Order> copies = {OrderOf("ann", "1", 1, {{"a"}}),
                               OrderOf("visitor", "1", 2, {{"b"}})};
  std::set<reference::Ids> histories;
  for (int turn = 0; turn < 2; ++turn, std::ranges::reverse(copies)) {
    TestStore store;
    store.Record({copies[0]});
    Must(store.Apply(MergeOf("ann", "visitor")));
    store.Record({copies[1]});
    EXPECT_EQ(store.History("ann").size(), 1);
    histories.insert(store.History("ann"));
    EXPECT_EQ(Must(store.Apply(ExpireOrders{absl::FromUnixSeconds(2)})).removed, 1);
    EXPECT_THAT(store.History("ann"), ElementsAre("b"));
  }
  EXPECT_EQ(histories.size(), 1);
}

TEST(Merges, ErasureCoversEveryIdAndNoOrderComesBackUnderAnother) {
  TestStore store;
  store.Record({OrderOf("ann@example.org", "1", 1, {{"a"}}), OrderOf("visitor-7", "2", 2, {{"b"}}),
                OrderOf("bob", "1", 1, {{"c"}})});
  Must(store.Apply(MergeOf("ann@example.org", "visitor-7")));
  Must(store.Apply(MergeOf("visitor-7", "no-orders")));
  EXPECT_EQ(Must(store.Apply(ErasureOf("no-orders"))).removed, 2);
  EXPECT_TRUE(Eventually([&] {
    return !AnyFileHolds(store.path(), "ann@example.org") &&
           !AnyFileHolds(store.path(), "visitor-7");
  }));
  for (int start = 0; start < 2; ++start, Must(store.Reopen())) {
    for (const char* id : {"ann@example.org", "visitor-7", "no-orders"}) {
      EXPECT_EQ(
          store.Record({OrderOf(id, "1", 1, {{"a"}}), OrderOf(id, "2", 2, {{"b"}})}).duplicates, 2);
      EXPECT_EQ(Store::View(*store).merges().Of(KeyOfCustomer(id)).size(), 1);
    }
    store.ExpectHolds({OrderOf("bob", "1", 1, {{"c"}})});
  }
}

TEST(Merges, ACustomerHasAtMostAHundredIdsWithOrders) {
  TestStore store;
  MergeCustomers all;
  std::vector<Order> orders;
  for (int i = 0; i < 100; ++i) {
    all.pairs.emplace_back(KeyOfCustomer("till"), KeyOfCustomer(std::to_string(i)));
    orders.push_back(OrderOf(std::to_string(i), std::to_string(i), 1, {{"p" + std::to_string(i)}}));
  }
  store.Record(orders);
  const Receipt receipt = Must(store.Apply(all));
  ASSERT_EQ(receipt.rejections.size(), 1);
  EXPECT_EQ(receipt.rejections[0].first, 99);
  EXPECT_THAT(receipt.rejections[0].second.reason, Says("101 ids", "100"));
  EXPECT_THAT(Must(store.Apply(MergeOf("0", "98"))).rejections, IsEmpty());
  EXPECT_EQ(store.History("till").size(), 99);
  EXPECT_THAT(store.History("99"), ElementsAre("p99"));
}

TEST(Merges, ANewVisitorIdAtEveryLoginNeverLocksTheCustomerOut) {
  for (const bool at_once : {false, true}) {
    TestStore store;
    store.Record(
        {OrderOf("Ann@example.org", "1", 1, {{"a"}}), OrderOf("visitor-70", "2", 2, {{"b"}})});
    Must(store.Apply(MergeOf("Ann@example.org", "ann@example.org", 1)));
    MergeCustomers logins{.now = absl::FromUnixSeconds(2)};
    for (int login = 0; login < 300; ++login) {
      const Command merge =
          MergeOf("visitor-" + std::to_string(login), "Ann@example.org", 2 + login);
      logins.pairs.push_back(std::get<MergeCustomers>(merge).pairs[0]);
      if (at_once) continue;
      ASSERT_THAT(Must(store.Apply(merge)).rejections, IsEmpty());
      ASSERT_EQ(store.History("visitor-" + std::to_string(login)).size(), login < 70 ? 1 : 2);
    }
    if (at_once) {
      EXPECT_THAT(Must(store.Apply(logins)).rejections, IsEmpty());
    }
    EXPECT_THAT(Must(store.Apply(MergeOf("Ann@example.org", "new@example.org", 999))).rejections,
                IsEmpty());
    for (int start = 0; start < 2; ++start, Must(store.Reopen())) {
      EXPECT_EQ(IdsOfCustomer(store, "Ann@example.org"), 100);
      for (const char* id : {"Ann@example.org", "ann@example.org", "new@example.org", "visitor-70"})
        EXPECT_THAT(store.History(id), ElementsAre("a", "b")) << id;
      EXPECT_THAT(Must(Verify(*store)).differences, IsEmpty());
      EXPECT_EQ(store->totals().named, 1);
    }
  }
}

TEST(Merges, RetentionRemovesAnOldMergeOnceItsCustomerHasNoOrders) {
  TestStore store;
  store.Record({OrderOf("gone", "1", 10, {{"a"}}), OrderOf("stays", "2", 90, {{"b"}})});
  Must(store.Apply(MergeOf("gone", "gone-alias", 10)));
  Must(store.Apply(MergeOf("stays", "stays-alias", 10)));
  Must(store.Apply(MergeOf("gone", "recent-visitor", 90)));
  const auto sweep = [&](int64_t cutoff) {
    while (Must(store.Apply(ExpireOrders{absl::FromUnixSeconds(cutoff), absl::Now()})).removed >
           0) {
    }
  };
  sweep(50);
  for (int start = 0; start < 2; ++start, Must(store.Reopen())) {
    EXPECT_EQ(IdsOfCustomer(store, "gone-alias"), 1);
    EXPECT_EQ(IdsOfCustomer(store, "gone"), 2);
    EXPECT_THAT(store.History("stays-alias"), ElementsAre("b"));
  }
  sweep(100);
  TestStore empty;
  Must(empty.Apply(ExpireOrders{absl::FromUnixSeconds(100), absl::Now()}));
  EXPECT_EQ(store->GetStats().store_digest, empty->GetStats().store_digest);
}

}  // namespace
}  // namespace rosenets
