// Never make a fixture again: a change of format adds another, and a migration. The digests are
// those that the releases which wrote the stores gave.
#include "storage/migrate/old_store.h"

#include "core/base/bytes.h"
#include "storage/migrate/old_records.h"
#include "storage/store/orders.h"
#include "storage/store/rebuild.h"
#include "tests/harness/test_store.h"

namespace rosenets {
namespace {

TEST(Migration, AStoreOfFormat1OpensWhole) {
  TestStore store;
  Must(store.OpenFixture("store-format-1"));
  EXPECT_EQ(store.digest(), 0xf2b18f3de026e61c);
  EXPECT_EQ(store->GetStats().erased_orders, 2);
  EXPECT_THAT(store.History("c@example.com"), ElementsAre("00731", "TENT-2P", "MAT-R4", "STOVE"));
  EXPECT_THAT(Must(Verify(*store)).differences, IsEmpty());
}

TEST(Migration, AStoreOfFormat2OpensWholeButForItsScorer) {
  TestStore store;
  Must(store.OpenFixture("store-format-2"));
  EXPECT_EQ(store.digest(), 0x98dca0ca4d10a003);
  EXPECT_THAT(store.History("visitor"),
              ElementsAre("tent-pegs", "groundsheet", "sleeping-bag", "sleeping-mat", "tent"));
  EXPECT_EQ(store->GetStats().tuning, nullptr);
  EXPECT_THAT(Must(Verify(*store)).differences, IsEmpty());
}

// It was killed with one order in its journal.
TEST(Migration, AStoreOfFormat3OpensWhole) {
  TestStore store;
  Must(store.OpenFixture("store-format-3"));
  EXPECT_EQ(store.digest(), 0xd37aa477632783c1);
  EXPECT_EQ(store->GetStats().erased_orders, 1);
  EXPECT_THAT(Must(Verify(*store)).differences, IsEmpty());
  const Store::View view(*store);
  EXPECT_EQ(view.catalog().PriceOf(view.ids().Find("KETTLE")), 15 * kMoneyUnit);
  EXPECT_TRUE(view.catalog().Hidden(view.ids().Find("APRON-L")));
}

TEST(Migration, TuningThatWasOffStaysOff) {
  const auto record = [](uint64_t outcome) {
    const std::string body = ByteWriter().Number(outcome).Number(0).Finish();
    return ByteWriter().Text(body).Sortable(HashText(body)).Finish();
  };
  EXPECT_EQ(Must(DecodeTuning(MigrateTuning(record(0)).value_or(""))).outcome,
            Tuning::Outcome::kOff);
  EXPECT_EQ(MigrateTuning(record(1)), "");
  EXPECT_EQ(MigrateTuning(EncodeTuning({})), std::nullopt);
}

TEST(Migration, OneOrderIdUnderTwoSpellingsStaysTwoOrdersOnlyIfItCountedAsTwo) {
  const Scratch scratch;
  const auto database = Must(Database::Open(scratch / "db", {.access = Database::Access::kCreate}));
  std::vector<Order> orders = {
      OrderOf("Ann@x", "1", 100, {{"a"}}), OrderOf("ann@x", "1", 200, {{"b"}}),
      OrderOf("Bo@x", "1", 100, {{"a"}}), OrderOf("bo@x", "1", 200, {{"b"}})};
  orders[2].revision = 1;
  for (const Order& order : orders) {
    Must(database->Write({{ColumnFamily::kRecords, OrderKey(KeyOfBuyer(order), HashOfOrder(order)),
                           EncodeOrder(order)}}));
  }
  const Merge spellings(KeyOfSpelling("Bo@x"), KeyOfSpelling("bo@x"));
  Must(database->Write({{ColumnFamily::kRecords, MergeKey(spellings), ""}}));
  Must(MigrateRecords(*database, 3, {.commit = 1}, {}));

  const auto products = [&](const std::string& customer) {
    std::string all;
    for (const Order& order : Must(ReadOrders(*database, {{KeyOfCustomer(customer)}})))
      all += order.lines.at(0).product_id;
    return all;
  };
  EXPECT_EQ(products("ann@x"), "ab");
  EXPECT_EQ(products("bo@x"), "a");
  EXPECT_EQ(Must(database->Get(ColumnFamily::kRecords, MergeKey(spellings))), std::nullopt);
}

}  // namespace
}  // namespace rosenets
