#include "storage/admin/copy.h"
#include "storage/admin/export.h"
#include "tests/harness/test_store.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

// No part of these repeats, so compression leaves them as they are in at least one place.
constexpr const char* kCustomer = "zq8Kx2vW@j5Ht9";
constexpr const char* kOrder = "Yb7-Lm3_Pd6uRf";

bool OnDisk(const TestStore& store) {
  return AnyFileHolds(store.path(), kCustomer) || AnyFileHolds(store.path(), kOrder);
}

TEST(Forget, TheGraphIsAsWithoutThemAndOnlyTheirNewOrdersAreAccepted) {
  Random random(1);
  std::vector<Order> orders = RandomOrders(random);
  TestStore store;
  store.Record(orders);
  EXPECT_GT(Must(store.Apply(ErasureOf("c3"))).removed, 0);
  Must(store.Reopen());
  for (Order& order : orders) order.revision += order.customer_id == "c3" ? 9 : 0;
  EXPECT_EQ(store.Record(orders).accepted, 0);
  std::erase_if(orders, [](const Order& order) { return order.customer_id == "c3"; });
  store.ExpectHolds(orders);
  EXPECT_EQ(store.digest(), MemoryShop(orders).graph->digest());

  EXPECT_EQ(store.Record({OrderOf("c3", "new", 5, {{"p1"}})}).accepted, 1);
  EXPECT_THAT(store.History("c3"), ElementsAre("p1"));
  EXPECT_EQ(Must(store.Apply(ErasureOf("nobody"))).removed, 0);
}

TEST(Forget, TheIdAndTheOrdersLeaveTheFilesWhereverTheyWereAndAcrossACrash) {
  for (int variant = 0; variant < 4; ++variant) {
    SCOPED_TRACE(variant);
    Random random(variant);
    TestStore store;
    store.Record(RandomOrders(random));
    store.Record({OrderOf(kCustomer, kOrder, 1, {{"p1"}, {"p2"}})});
    if (variant % 2 == 1) Must(store->Checkpoint());
    ASSERT_TRUE(OnDisk(store));
    Must(store.Apply(ErasureOf(kCustomer)));
    if (variant >= 2) Must(store.Reopen());
    EXPECT_TRUE(Eventually([&] { return !OnDisk(store); }));
  }
}

TEST(Forget, AnOpenExportDelaysThePurgeButDoesNotPreventIt) {
  TestStore store;
  store.Record({OrderOf(kCustomer, kOrder, 1, {{"a"}})});
  std::optional<Export> reading(std::in_place, &store->database());
  Must(store.Apply(ErasureOf(kCustomer)));
  store->Maintain();
  EXPECT_EQ(Must(reading->Next()).orders.size(), 1);
  reading.reset();
  EXPECT_TRUE(Eventually([&] { return !OnDisk(store); }));
}

bool PurgeIsOver(const TestStore& store) {
  return !Must(store->database().Get(ColumnFamily::kRecords, kPurgeKey));
}

TEST(Forget, BesideABackupAnExportOrAScanThePurgeIsOverOnlyWhenTheBytesAreGone) {
  std::array<TestStore, 4> stores;
  for (TestStore& store : stores) {
    store.Record({OrderOf(kCustomer, kOrder, 1, {{"a"}})});
    if (&store != stores.data()) Must(store->Checkpoint());
  }
  const auto forget_and_wait = [&](std::string_view /*key*/, std::string_view /*value*/) {
    const CopySource of_log = Must(CopySource::Of(*stores[0]));
    const CopySource of_tables = Must(CopySource::Of(*stores[1]));
    const Export reading(&stores[2]->database());
    for (TestStore& store : stores) Must(store.Apply(ErasureOf(kCustomer)));
    for (TestStore& store : stores) {
      store->Maintain();
      EXPECT_TRUE(OnDisk(store)) << &store - stores.data();
      EXPECT_FALSE(PurgeIsOver(store)) << &store - stores.data();
    }
    return absl::OkStatus();
  };
  Must(stores[3]->database().Scan(ColumnFamily::kRecords, kOrderPrefix, forget_and_wait));
  for (const TestStore& store : stores) {
    ASSERT_TRUE(Eventually([&] { return PurgeIsOver(store); }));
    EXPECT_FALSE(OnDisk(store));
  }
}

TEST(Forget, BackupsAndExportsThatBeginDuringAPurgeDoNotFoolIt) {
  for (int round = 0; round < Rounds(2, 60); ++round) {
    Random random(round);
    TestStore store;
    store.Record(RandomOrders(random));
    store.Record({OrderOf(kCustomer, kOrder, 1, {{"a"}})});
    Must(store->Checkpoint());
    Must(store.Apply(ErasureOf(kCustomer)));
    const auto logs = Must(store->database().LogFiles());
    ASSERT_TRUE(Eventually([&] { return Must(store->database().LogFiles()) != logs; }));
    {  // The purge has just begun.
      std::optional<CopySource> backup;
      std::optional<Export> reading;
      if (round % 2 == 0) backup = Must(CopySource::Of(*store));
      if (round % 2 == 1) reading.emplace(&store->database());
      store->Maintain();
      EXPECT_FALSE(PurgeIsOver(store) && OnDisk(store)) << round;
    }
    ASSERT_TRUE(Eventually([&] { return PurgeIsOver(store); }));
    EXPECT_FALSE(OnDisk(store)) << round;
  }
}

TEST(Forget, AnExportsMarksEraseTheOrdersInAnotherStore) {
  const std::vector<Order> orders = Baskets({{"a", "b"}, {"b", "c"}});
  TestStore first;
  TestStore second;
  first.Record(orders);
  second.Record(orders);
  Must(first.Apply(ErasureOf("c0")));
  const Export::Part part = Must(Export(&first->database(), false).Next());
  EXPECT_THAT(part.orders, ElementsAre(orders[1]));
  EXPECT_EQ(Must(second.Apply(ImportErasures{part.erasures})).removed, 1);
  EXPECT_EQ(second->GetStats().store_digest, first->GetStats().store_digest);
}

TEST(Retention, OlderOrdersLeaveTheGraphAndTheDiskAndTheCutOffOnlyMovesForward) {
  Random random(4);
  std::vector<Order> orders = RandomOrders(random);
  std::erase_if(orders, [](const Order& order) { return order.revision > 0; });
  const absl::Time cutoff = absl::FromUnixSeconds(1'600'000'040);
  TestStore store;
  store.Record(orders);
  store.Record({OrderOf(kCustomer, kOrder, 1, {{"p1"}})});
  EXPECT_GT(Must(store.Apply(ExpireOrders{cutoff})).removed, 0);
  EXPECT_EQ(Must(store.Apply(ExpireOrders{cutoff - absl::Hours(1)})).removed, 0);
  EXPECT_TRUE(Eventually([&] { return !OnDisk(store); }));
  Must(store.Reopen());
  std::erase_if(orders, [&](const Order& order) { return order.time < cutoff; });
  store.ExpectHolds(orders);

  const Receipt receipt = store.Record(
      {OrderOf("ann", "1", 1'600'000'039, {{"a"}}), OrderOf("ann", "2", 1'600'000'040, {{"a"}})});
  EXPECT_EQ(receipt.accepted, 1);
  ASSERT_EQ(receipt.rejections.size(), 1);
  EXPECT_EQ(receipt.rejections[0].second.code, Rejection::Code::kExpired);
}

}  // namespace
}  // namespace rosenets
