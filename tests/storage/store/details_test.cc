// The details and the sources of orders.

#include <random>

#include "core/shop/limits.h"
#include "core/shop/order_source.h"
#include "storage/admin/export.h"
#include "tests/harness/checks.h"
#include "tests/harness/test_store.h"

namespace rosenets {
namespace {

std::vector<Order> StoredOrders(const TestStore& store) {
  return Must(Export(&store->database()).Next()).orders;
}

TEST(Money, IsReadAndWrittenExactly) {
  for (const auto& [text, written] : std::vector<std::pair<const char*, const char*>>{
           {"0", "0.00"},
           {"012.5", "12.50"},
           {"0.000001", "0.000001"},
           {"100.120", "100.12"},
           {"999999999999.999999", "999999999999.999999"}})
    EXPECT_EQ(FormatMoney(ParseMoney(text).value_or(kMalformedMoney)), written);
  for (const char* bad :
       {"", ".5", "5.", "+1", "-1", "1.2.3", " 1", "1e3", "0.0000001", "1000000000000"})
    EXPECT_EQ(ParseMoney(bad), std::nullopt) << bad;
  EXPECT_EQ(FormatMoney(absl::int128{-500'000} * 1'000'000'000'000'000'000),
            "-500000000000000000.00");
}

TEST(Details, NeverConflictAndAreFilledInButNotChangedByAnEqualOrOlderVersion) {
  TestStore store;
  Order order = OrderOf("ann", "1", 100, {{"tent", 1, std::nullopt, "cart"}, {"pegs", 2}});
  order.revision = 5;
  store.Record({order});
  const uint64_t graph = store.digest();

  Order export_row =
      OrderOf("ann", "1", 99, {{"pegs", 2, 2 * kMoneyUnit}, {"tent", 1, 90 * kMoneyUnit, "home"}});
  export_row.currency = "EUR";
  Order other_lines = OrderOf("ann", "1", 100, {{"tent", 3, kMoneyUnit}});
  other_lines.visitor_id = "v";
  Order forced = order;
  forced.supersede = true;
  forced.currency = "USD";
  EXPECT_EQ(store.Record({other_lines, export_row, forced}).duplicates, 3);
  order.currency = "EUR";
  order.lines = {{"tent", 1, 90 * kMoneyUnit, "cart"}, {"pegs", 2, 2 * kMoneyUnit}};
  EXPECT_THAT(StoredOrders(store), ElementsAre(order));
  EXPECT_EQ(store.digest(), graph);

  Order newer = OrderOf("ann", "1", 100, {{"stove"}, {"tent", 1, 80 * kMoneyUnit}});
  newer.revision = 6;
  store.Record({newer});
  Must(store.Reopen());
  newer.currency = "EUR";
  newer.lines[1].placement = "cart";
  EXPECT_THAT(StoredOrders(store), ElementsAre(newer));
  store.ExpectHolds({newer});
}

TEST(Details, ABadOneIsRejectedWithItsField) {
  TestStore store;
  std::vector<Order> orders(3, OrderOf("ann", "1", 100, {{"tent"}}));
  orders[0].lines[0].price = kMalformedMoney;
  orders[1].currency = "eur";
  orders[2].lines[0].placement.resize(257);
  const Receipt receipt = store.Record(orders);
  ASSERT_EQ(receipt.rejections.size(), 3);
  EXPECT_THAT(receipt.rejections[0].second.reason, Says("lines[0].price", "12.50"));
  EXPECT_THAT(receipt.rejections[1].second.reason, Says("currency", "EUR"));
  EXPECT_THAT(receipt.rejections[2].second.reason, Says("lines[0].placement", "256"));
}

TEST(Details, ForgettingAnIdErasesItAsAVisitorFromEveryOrderAndFileForGood) {
  TestStore store;
  std::vector<Order> orders = {
      OrderOf("", "1", 100, {{"tent"}}), OrderOf("bob", "2", 100, {{"tent"}}),
      OrderOf("ann", "3", 100, {{"tent"}}), OrderOf("", "4", 100, {{"tent"}})};
  for (Order& order : orders) order.visitor_id = order.order_id == "4" ? "other" : "cookie-of-ann";
  store.Record(orders);
  Must(store.Apply(
      MergeCustomers{{Merge(KeyOfCustomer("ann"), KeyOfCustomer("cookie-of-ann"))}, absl::Now()}));
  Must(store.Reopen({.rebuild = true}));
  const Receipt receipt = Must(store.Apply(ErasureOf("ann")));
  EXPECT_EQ(std::pair(receipt.removed, receipt.visitor_orders), std::pair(1U, 2U));
  ++orders[0].revision;
  store.Record(orders);
  for (const Order& order : StoredOrders(store))
    EXPECT_EQ(order.visitor_id, order.order_id == "4" ? "other" : "");
  EXPECT_TRUE(
      Eventually([&] { return !Must(store->database().Get(ColumnFamily::kRecords, kPurgeKey)); }));
  EXPECT_THAT(Must(Verify(*store)).differences, IsEmpty());
}

TEST(Sources, AnOldCopyOfADeletedOrderDoesNotUndoItsRestoration) {
  TestStore store;
  Order order = OrderOf("ann", "1", 100, {{"tent"}});
  order.source = {.platform = "woocommerce", .shop = "s", .id = "1"};
  store.Record({order, DeletionOf({"woocommerce", "s", "1", "", false, /*deleted_revision=*/5})});
  const std::vector<Order> exported = StoredOrders(store);
  store.ExpectHolds(exported);
  EXPECT_EQ(store->totals().orders, 0);
  order.revision = 6;
  store.Record({order});
  store.Record(exported);
  EXPECT_THAT(StoredOrders(store), ElementsAre(order));
}

TEST(Sources, AProductWithMoreVariantsThanTheLimitStillOpens) {
  TestStore store;
  ShopProduct product{.platform = "woocommerce", .own = {.id = "1"}};
  for (size_t i = 0; i < kMaxBatchSize; ++i)
    product.variants.push_back({.id = "v" + std::to_string(i)});
  const ShopProduct more{
      .platform = "woocommerce", .own = {.id = "1"}, .variants = {{.id = "last"}}};
  Must(store.Apply(UpdateProducts{.shop_products = {product, more}}));
  EXPECT_EQ(Outcome(store.Reopen()), "OK");
}

TEST(Sources, HowVersionsAreDividedIntoCommitsChangesNothing) {
  std::mt19937 random(26);
  const auto below = [&](int limit) { return static_cast<int>(random() % limit); };
  std::vector<Order> versions;
  for (int i = 0; i < 300; ++i) {
    const int number = below(12);
    const int shop = below(2);
    Order order = OrderOf(std::array{"", "ann", "bob"}[below(3)], std::to_string(number),
                          100 + 2 * number + shop, {{"p" + std::to_string(i % 7)}, {"q"}});
    order.revision = i + below(60);
    order.visitor_id = "v" + std::to_string(below(4));
    order.source = {.platform = "woocommerce",
                    .shop = "s" + std::to_string(shop),
                    .id = order.order_id,
                    .anonymized = below(40) == 0,
                    .restored = below(10) == 0};
    if (below(15) == 0)
      order = DeletionOf(
          {order.source->platform, order.source->shop, order.order_id, "", false, order.revision});
    versions.push_back(order);
  }
  TestStore together;
  TestStore apart;
  const absl::Time now = absl::Now();
  Must(together.Apply(RecordOrders{versions, now}));
  for (const Order& order : versions) Must(apart.Apply(RecordOrders{{order}, now}));
  EXPECT_EQ(StoredOrders(apart), StoredOrders(together));
  EXPECT_EQ(StoredOrders(apart).size(), 24);
  for (const TestStore* store : {&together, &apart}) store->ExpectHolds(StoredOrders(apart));
}

TEST(Sources, AnOrderOfAnEarlierFormatIsFoundByItsIdAndTime) {
  TestStore store;
  Must(store.OpenFixture("store-format-2"));
  std::vector<Order> orders = StoredOrders(store);
  std::erase_if(orders,
                [](const Order& order) { return order.cancelled || order.customer_id.empty(); });
  Order moved = orders.front();
  Order erased = orders.back();
  Must(store.Apply(ErasureOf(erased.customer_id)));
  const uint64_t before = store->totals().orders;
  for (Order* order : {&moved, &erased}) {
    order->customer_id = "new";
    order->source = {.platform = "shopify"};
  }
  EXPECT_EQ(store.Record({moved, erased}).accepted, 1);
  EXPECT_EQ(store->totals().orders, before);
  EXPECT_EQ(store.History("new").size(), moved.lines.size());
}

}  // namespace
}  // namespace rosenets
