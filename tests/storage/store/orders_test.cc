#include "storage/disk/checkpoint.h"
#include "tests/harness/test_store.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

using Code = Rejection::Code;

std::vector<std::pair<int, Code>> Codes(const Receipt& receipt) {
  std::vector<std::pair<int, Code>> codes;
  for (const auto& [index, rejection] : receipt.rejections)
    codes.emplace_back(index, rejection.code);
  return codes;
}

// In batches of any size, with a checkpoint or a crash now and then.
void Deliver(const std::vector<Order>& arrivals, Random& random, TestStore& store) {
  for (auto next = arrivals.begin(); next != arrivals.end();) {
    const auto end = next + std::min<ptrdiff_t>(1 + random.Below(random.OneIn(4) ? 40 : 4),
                                                arrivals.end() - next);
    EXPECT_THAT(store.Record({std::exchange(next, end), end}).rejections, IsEmpty());
    if (random.OneIn(15)) Must(store->Checkpoint());
    if (random.OneIn(20)) Must(store.Reopen());
  }
}

std::vector<Product> MembersOf(const Catalog& catalog, const std::string& category) {
  std::vector<Product> members;
  catalog.ForEachIn(category, [&](Product member) { members.push_back(member); });
  return members;
}

TEST(Orders, TheGraphEqualsTheReferenceForAnyArrivalOrderBatchingAndRepetition) {
  for (int seed = 0; seed < 18; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Model model = kModelNames[seed % 3].second;
    const std::vector<Order> orders =
        RandomOrders(random, seed < 6 ? ShopShape{60, 2, 400, 25} : ShopShape());
    std::vector<Order> in_time = orders;
    std::ranges::stable_sort(in_time, ReplaysBefore);
    std::vector<Order> untidy = orders;
    for (size_t i = 0; i < orders.size() / 3; ++i)
      untidy.push_back(orders[random.Below(orders.size())]);
    random.Shuffle(untidy);

    TestStore first(model);
    TestStore second(model);
    Deliver(in_time, random, first);
    Deliver(untidy, random, second);
    first.ExpectHolds(orders);
    second.ExpectHolds(orders);
    EXPECT_EQ(first->GetStats().store_digest, second->GetStats().store_digest);
  }
}

TEST(Orders, PlainAppendsToALongHistoryEqualTheReference) {
  Random random(7);
  std::vector<Order> orders;
  for (int i = 0; i < 400; ++i)
    orders.push_back(
        OrderOf("ann", std::to_string(i), i, {{random.ProductId(300)}, {random.ProductId(300)}}));
  TestStore store;
  Deliver(orders, random, store);
  store.ExpectHolds(orders);
}

TEST(Orders, TheSameOrALowerVersionIsADuplicateAndAnotherContentAConflict) {
  TestStore store;
  Order order = OrderOf("ann", "1", 100, {{"a"}});
  order.revision = 2;
  Order untimed = order;
  untimed.time.reset();
  Order lower = OrderOf("ann", "1", 100, {{"old"}});
  Order other_lines = order;
  other_lines.lines[0].quantity = 2;
  Order other_time = order;
  other_time.time = absl::FromUnixSeconds(101);
  for (const int accepted : {1, 0}) {  // Against the same batch, then against the disk.
    const Receipt receipt = store.Record({order, order, untimed, lower, other_lines, other_time});
    EXPECT_EQ(receipt.accepted, accepted);
    EXPECT_EQ(receipt.duplicates, 4 - accepted);
    EXPECT_THAT(Codes(receipt),
                ElementsAre(std::pair(4, Code::kConflict), std::pair(5, Code::kConflict)));
  }
  store.ExpectHolds({order});
}

TEST(Orders, ACancellationWinsAtItsRevisionAndAnUntimedEditKeepsItsPlace) {
  TestStore store;
  store.Record({OrderOf("ann", "1", 100, {{"a"}}), OrderOf("ann", "2", 200, {{"b"}})});
  store.Record({{.order_id = "1", .customer_id = "ann", .cancelled = true}});
  EXPECT_EQ(store.Record({OrderOf("ann", "1", 100, {{"a"}})}).duplicates, 1);
  EXPECT_THAT(store.History("ann"), ElementsAre("b"));
  store.Record({{.order_id = "1", .customer_id = "ann", .lines = {{"c"}}, .revision = 1}});
  EXPECT_THAT(store.History("ann"), ElementsAre("c", "b"));
}

TEST(Orders, SupersedeReplacesWhateverIsStoredOnce) {
  TestStore store;
  const Order original = OrderOf("ann", "1", 100, {{"a"}});
  Order edited = OrderOf("ann", "1", 100, {{"b"}});
  edited.supersede = true;
  store.Record({original});
  EXPECT_EQ(store.Record({edited}).accepted, 1);
  EXPECT_EQ(store.Record({edited, original}).duplicates, 2);
  EXPECT_THAT(store.History("ann"), ElementsAre("b"));
  edited.cancelled = true;
  EXPECT_EQ(store.Record({edited}).accepted, 1);
  store.ExpectHolds({});
}

TEST(Orders, AReturnedProductLeavesTheGraphAndComesBackAtItsNewPlace) {
  TestStore store;
  store.Record({OrderOf("ann", "1", 1, {{"a", 2}, {"b"}}), OrderOf("ann", "2", 2, {{"a", -1}})});
  EXPECT_EQ(store.digest(), MemoryShop(Baskets({{"a", "b"}})).graph->digest());
  store.Record({OrderOf("ann", "3", 3, {{"a", -5}})});
  EXPECT_EQ(store.digest(), MemoryShop(Baskets({{"b"}})).graph->digest());
  store.Record({OrderOf("ann", "4", 4, {{"a"}})});
  EXPECT_EQ(store.digest(), MemoryShop(Baskets({{"b", "a"}})).graph->digest());
}

TEST(Orders, GuestsAndIdsThatLookAlikeStayApart) {
  const std::vector<Order> orders = {OrderOf("", "7", 1, {{"007"}}), OrderOf("", "8", 1, {{"7"}}),
                                     OrderOf("7", "7", 1, {{"null"}}),
                                     OrderOf("ab", "c", 1, {{"7"}}),
                                     OrderOf("a", "bc", 1, {{std::string("7\0", 2)}})};
  TestStore store;
  EXPECT_EQ(store.Record(orders).accepted, 5);
  store.ExpectHolds(orders);
  EXPECT_THAT(store.History(""), IsEmpty());
}

TEST(Orders, ABadPurchaseIsRejectedAloneWithItsFieldAndLimit) {
  const int64_t now = absl::ToUnixSeconds(absl::Now());
  const Order largest = OrderOf(std::string(256, 'c'), std::string(256, 'o'), now + 86'000,
                                std::vector<Line>(5'000, {"a", INT32_MAX}));
  TestStore store;
  const Receipt receipt = store.Record({OrderOf("ann", "", 1, {{"a"}}), OrderOf("ann", "1", 1, {}),
                                        OrderOf("ann", "2", 1, {{"a"}, {""}}),
                                        OrderOf(std::string(257, 'c'), "3", 1, {{"a"}}),
                                        OrderOf("ann", "4", 1, std::vector<Line>(5'001, {"a"})),
                                        OrderOf("ann", "5", now * 1'000, {{"a"}}), largest});
  ASSERT_THAT(Codes(receipt),
              ElementsAre(std::pair(0, Code::kInvalid), std::pair(1, Code::kInvalid),
                          std::pair(2, Code::kInvalid), std::pair(3, Code::kTooLarge),
                          std::pair(4, Code::kTooLarge), std::pair(5, Code::kFutureTime)));
  EXPECT_THAT(receipt.rejections[2].second.reason, Says("lines[1].product_id"));
  EXPECT_THAT(receipt.rejections[3].second.reason, Says("customer_id", "256"));
  EXPECT_THAT(receipt.rejections[4].second.reason, Says("lines", "5000"));
  EXPECT_THAT(receipt.rejections[5].second.reason, Says("milliseconds"));
  store.ExpectHolds({largest});
}

TEST(Orders, AStartReplaysOnlyWhatFollowedTheCheckpoint) {
  const std::vector<Order> orders = Baskets({{"a", "b"}, {"b", "c"}, {"c", "d"}});
  TestStore store;
  store.Record({orders[0]});
  store.Record({orders[1]});
  Must(store->Checkpoint());
  store.Record({orders[2]});
  Must(store.Reopen());
  EXPECT_EQ(store->recovery().checkpoint, 2);
  EXPECT_EQ(store->recovery().replayed, 1);
  store.ExpectHolds(orders);
}

TEST(Orders, ReadersGetTheNewRowsAndALullBringsACheckpointWithoutBeingAsked) {
  Random random(3);
  TestStore store;
  store.Record(
      RandomOrders(random, {.orders = 400, .customers = 300, .products = 500, .lines = 60}));
  EXPECT_TRUE(Eventually([&] { return Store::View(*store).graph().edges() > 0; }));
  EXPECT_TRUE(Eventually([&] {
    return Must(store->database().Get(ColumnFamily::kCheckpoint, kCheckpointHeaderKey)).has_value();
  }));
}

TEST(Catalog, WhatIsLeftOutStaysAndAllOfItSurvivesARestart) {
  TestStore store;
  Must(store.Apply(
      UpdateProducts{{{"tent", false, "Tent", {{"b", "a", "b"}}}, {"mug", {}, "Mug", {{"a"}}}}}));
  Must(store->Checkpoint());
  Must(store.Apply(
      UpdateProducts{{{.product_id = "tent", .categories = {{"c"}}}, {.product_id = "new"}}}));
  for (int start = 0; start < 2; ++start) {
    {
      const Store::View view(*store);
      EXPECT_EQ(view.catalog().Find(view.ids().Find("tent")), (Listing{false, "Tent", {"c"}}));
      EXPECT_THAT(MembersOf(view.catalog(), "a"), ElementsAre(view.ids().Find("mug")));
      EXPECT_EQ(view.catalog().products().size(), 3);
    }
    Must(store.Reopen());
  }
  store.ExpectHolds({});
}

}  // namespace
}  // namespace rosenets
