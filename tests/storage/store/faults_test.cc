#include <sys/resource.h>

#include <future>

#include "tests/harness/damage.h"
#include "tests/harness/faulty_disk.h"
#include "tests/harness/test_store.h"

namespace rosenets {
namespace {

using Fault = FaultyDisk::Fault;

class DiskFaults : public ::testing::Test {
 protected:
  // Cuts the power at a random operation of writing, checkpointing or recovering. Returns whether
  // every acknowledged order is there afterwards.
  bool SurvivesPowerLoss(int seed) {
    Random random(seed);
    const std::vector<Order> orders = RandomOrders(random, {.orders = 40});
    TestStore store(Model::kShop, env_.get());
    disk_->Schedule(Fault::kPowerOff, random.Below(250));
    std::vector<Order> acknowledged;
    for (const Order& order : orders) {
      if (!store.Apply(RecordOrders{{order}, absl::Now()}).ok()) break;
      acknowledged.push_back(order);
      if ((random.OneIn(15) && !store->Checkpoint().ok()) ||
          (random.OneIn(25) && !store.Reopen().ok()))
        break;
    }
    disk_->Schedule(Fault::kPowerOff);
    store.Close();
    disk_->PowerOn(random);
    std::filesystem::remove(store.path() + "/acknowledged");  // It is never synced.

    if (const absl::Status opened = store.Reopen(); !opened.ok()) {
      std::cerr << "It does not open: " << opened << '\n';
      return false;
    }
    EXPECT_THAT(Must(Verify(*store)).differences, IsEmpty());
    const bool whole = store.Record(acknowledged).accepted == 0;
    store.Record(orders);
    store.ExpectHolds(orders);
    store.Close();
    disk_->PowerOn(random);
    return whole;
  }

  std::shared_ptr<FaultyDisk> disk_ = std::make_shared<FaultyDisk>();
  std::unique_ptr<rocksdb::Env> env_ = rocksdb::NewCompositeEnv(disk_);
};

TEST_F(DiskFaults, PowerLossLosesNoAcknowledgedOrder) {
  for (int seed = 0; seed < Rounds(30, 500); ++seed)
    ASSERT_TRUE(SurvivesPowerLoss(seed)) << "seed " << seed;
}

TEST_F(DiskFaults, WithoutSyncsTheSameTestLosesOrders) {
  disk_->IgnoreLogSyncs();
  int lost = 0;
  for (int seed = 0; seed < 20; ++seed) lost += SurvivesPowerLoss(seed) ? 0 : 1;
  EXPECT_GT(lost, 5);
}

TEST_F(DiskFaults, AfterAFailedSyncOrAFullDiskWritesAreRefusedReadsGoOnAndARestartRecovers) {
  const std::vector<Order> orders = Baskets({{"a", "b"}, {"b", "c"}});
  for (const Fault fault : {Fault::kSyncFails, Fault::kFull}) {
    for (const bool in_checkpoint : {false, true}) {
      TestStore store(Model::kShop, env_.get());
      store.Record({orders[0]});
      disk_->Schedule(fault);
      EXPECT_THAT(
          Outcome(in_checkpoint ? store->Checkpoint()
                                : store.Apply(RecordOrders{orders, absl::Now()}).status()),
          Says("UNAVAILABLE", "restart", fault == Fault::kFull ? "No space" : "Input/output"));
      disk_->Schedule(Fault::kNone);
      EXPECT_THAT(Outcome(store.Apply(RecordOrders{orders, absl::Now()})), Says("UNAVAILABLE"));
      EXPECT_THAT(store.History("c0"), ElementsAre("a", "b"));
      EXPECT_THAT(store.History("c1"), IsEmpty());
      Must(store.Reopen());
      store.Record({orders[1]});
      store.ExpectHolds(orders);
    }
  }
}

TEST(DescriptorFaults, WithoutAFreeDescriptorTheStoreWaitsAndThenGoesOn) {
  const std::vector<Order> orders = Baskets({{"a", "b"}, {"b", "c"}});
  TestStore store;
  store.Record({orders[0]});
  rlimit usual{};
  ASSERT_EQ(getrlimit(RLIMIT_NOFILE, &usual), 0);
  const rlimit none{0, usual.rlim_max};
  ASSERT_EQ(setrlimit(RLIMIT_NOFILE, &none), 0);
  std::future<absl::Status> checkpoint =
      std::async(std::launch::async, [&] { return store->Checkpoint(); });
  const std::future_status meanwhile = checkpoint.wait_for(std::chrono::milliseconds(300));
  ASSERT_EQ(setrlimit(RLIMIT_NOFILE, &usual), 0);
  EXPECT_EQ(meanwhile, std::future_status::timeout);
  EXPECT_EQ(Outcome(checkpoint.get()), "OK");
  store.Record({orders[1]});
  store.ExpectHolds(orders);
}

TEST(SlowReaders, HoldTheWriterBackAndNoOtherReader) {
  TestStore store;
  UpdateProducts catalog;
  for (int product = 0; product < 20'000; ++product)
    catalog.updates.push_back({.product_id = std::to_string(product), .title = "Tee"});
  Must(store.Apply(catalog));

  // Each write adds a product, and leaves the old pages of 200 others behind.
  constexpr int kWrites = 200;
  std::atomic<int> written = 0;
  std::optional<Store::View> slow(std::in_place, *store);
  std::future<void> writer = std::async(std::launch::async, [&] {
    for (; written < kWrites; ++written) {
      UpdateProducts write{{{.product_id = "new" + std::to_string(written), .title = "Tee"}}};
      for (int product = 0; product < 20'000; product += 100)
        write.updates.push_back(
            {.product_id = std::to_string(product), .in_stock = written % 2 == 1});
      Must(store.Apply(write));
    }
  });
  for (int seen = -1; std::exchange(seen, written) != written;)
    writer.wait_for(std::chrono::milliseconds(500));
  EXPECT_LT(written, kWrites / 2);
  EXPECT_EQ(Store::View(*store).catalog().products().size(), 20'000 + written);
  slow.reset();
  writer.get();
  EXPECT_EQ(store->GetStats().catalog_products, 20'000 + kWrites);
}

TEST(Stats, TheyTakeNoTurnWithTheWriter) {
  TestStore store;
  store.Record(Baskets({{"a", "b"}}));
  std::future<Stats> stats;
  store->Hold([&](const Store::Locked& /*locked*/) {
    stats = std::async(std::launch::async, [&] { return store->GetStats(); });
    EXPECT_EQ(stats.wait_for(std::chrono::seconds(20)), std::future_status::ready);
  });
  EXPECT_EQ(stats.get().totals.orders, 1);
}

TEST(Stats, DuringWritesTheyAreThoseOfOneCommitAndNoneOlderThanTheLastAcknowledged) {
  TestStore store;
  std::atomic<uint64_t> acknowledged = 0;
  const std::jthread writer([&](const std::stop_token& stop) {
    for (int i = 0; !stop.stop_requested(); ++i) {
      const std::string id = std::to_string(i);
      store.Record({OrderOf(id, id, i, {{id}})});
      ++acknowledged;
      Must(store.Apply(UpdateProducts{{{.product_id = id, .title = id}}}));
      ++acknowledged;
    }
  });
  while (acknowledged < 400) {
    const uint64_t before = acknowledged;
    const Stats stats = store->GetStats();
    ASSERT_GE(stats.state.commit, before);
    ASSERT_EQ(stats.products, stats.totals.orders);  // From the graph, and from the writer.
    ASSERT_EQ(stats.products + stats.catalog_products, stats.state.commit);
  }
}

TEST(DamageFaults, DamageAnywhereInTheLogOrItsLossIsReportedAtEveryStartWhichChangesNothing) {
  for (int seed = 0; seed < Rounds(20, 500); ++seed) {
    Random random(seed);
    TestStore store;
    for (const Order& order : RandomOrders(random, {.orders = 3})) store.Record({order});
    store.Close();
    const std::string log = FilesHolding(store.path(), ".log", "o1").at(0);
    const size_t size = std::filesystem::file_size(log);
    if (seed == 0) std::filesystem::remove(log);
    if (seed == 1) std::filesystem::resize_file(log, size - 1);
    if (seed > 1)
      FlipBit(log, seed < 9 ? seed - 2 : random.Below(size));  // The first seven are a header.
    const auto before = FilesUnder(store.path());
    for (const bool rebuild : {false, true, false}) {
      EXPECT_THAT(Outcome(store.Reopen({.rebuild = rebuild})),
                  Says("DATA_LOSS", "--salvage", "--restore"))
          << "seed " << seed;
    }
    EXPECT_TRUE(FilesUnder(store.path()) == before) << "seed " << seed;
  }
}

TEST(DamageFaults, ADamagedTableOfOrdersIsFoundWithoutBeingAsked) {
  Random random(1);
  TestStore store;
  store.Record(RandomOrders(random, {.orders = 500}));
  Must(store->Checkpoint());
  store.Close();
  FlipBit(FilesHolding(store.path(), ".sst", "default").at(0), 6'000);
  Must(store.Reopen());
  EXPECT_TRUE(Eventually([&] { return absl::IsDataLoss(store->write_status()); }));
  EXPECT_THAT(Outcome(Verify(*store)), Says("DATA_LOSS"));
  EXPECT_THAT(store.History("c1"), Not(IsEmpty()));
}

TEST(Verify, FindsAnOrderThatChangedBehindTheStoresBack) {
  TestStore store;
  Order order = OrderOf("ann", "1", 1, {{"a"}, {"b"}});
  store.Record({order});
  order.lines.pop_back();
  store->Hold([&](const Store::Locked& locked) {
    Must(locked.database.Write(
        {{ColumnFamily::kRecords, OrderKey(KeyOfBuyer(order), HashOfOrder(order)),
          EncodeOrder(order)}}));
  });
  EXPECT_THAT(Must(Verify(*store)).differences,
              ElementsAre(HasSubstr("orders, catalog"), HasSubstr("graph"), HasSubstr("repeat"),
                          HasSubstr("sales"), HasSubstr("basket"), HasSubstr("histories")));
}

TEST(Folder, AFolderInUseNewerForeignOrOfAnotherModelIsRefusedUntouched) {
  TestStore store(Model::kPaper);
  store.Record(Baskets({{"a", "b"}}));
  const auto refusal = [&](const Folder::Request& request) {
    const auto before = FilesUnder(store.path());
    std::string outcome = Outcome(Folder::Claim(store.path(), request));
    EXPECT_EQ(FilesUnder(store.path()), before);
    return outcome;
  };
  EXPECT_THAT(refusal({}), Says("in use"));
  store.Close();
  EXPECT_THAT(refusal({.model = Model::kShop}), Says("paper", "--rebuild"));
  EXPECT_THAT(refusal({.restore = true}), Says("never overwrites"));
  WriteFile(store.path() + "/ROSENETS", "format 99\nsomething new\n");
  EXPECT_THAT(refusal({.rebuild = true}), Says("format 99", "newer"));
  std::filesystem::remove(store.path() + "/ROSENETS");
  EXPECT_THAT(refusal({}), Says("not a RoseNets store"));
}

}  // namespace
}  // namespace rosenets
