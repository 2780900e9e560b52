// A store, a backup and an export that releases wrote, in a real server.
#include "tests/harness/format3_shop.h"

namespace rosenets {
namespace {

class OldData : public LiveServer {
 protected:
  void ExpectErasedOrdersStayOut() {
    const auto resent = BatchOf({{"e1", "Ed@Example.org", {}, {{"LAMP"}}},
                                 {"1002", "b@example.com", {}, {{"STOVE"}}},
                                 {"1005", "bee", {}, {{"GAS-230"}}}});
    EXPECT_EQ(Must(client_->RecordPurchases(resent)).duplicates(), 3);
  }

  const Arguments backups_ = {"--backup-dir", scratch_ / "backups"};
};

TEST_F(OldData, AStoreOpensWhole) {
  CopyFixture("format-3/store", scratch_ / "store");
  Start();
  ExpectFormat3Shop(*client_);
  ExpectErasedOrdersStayOut();
  EXPECT_EQ(Ask({"forget", "Flo@Example.org"})["orders"], 1);
  EXPECT_EQ(Ask({"forget", "IDA@example.org"})["orders"], 1);
  EXPECT_TRUE(Eventually([&] { return !AnyFileHolds(scratch_ / "store", "Ida@Example.org"); }));
}

TEST_F(OldData, AnExportIsImportedWhole) {
  Start();
  const Finished imported = Cli({"import", Fixture("format-3/export.jsonl")});
  EXPECT_EQ(imported.status, 0);
  EXPECT_THAT(imported.err, Says("tuning", "earlier release"));
  ExpectFormat3Shop(*client_);
  ExpectErasedOrdersStayOut();
}

TEST_F(OldData, ABackupIsRestoredWholeAndWithoutThoseWhomTheOldReleaseErasedLater) {
  CopyFixture("format-3/backups", scratch_ / "backups");
  Start(backups_ + Arguments{"--restore", "before"}, "without the store");
  EXPECT_EQ(Ask({"stats"})["orders"], 16);

  // The store's first start under this release records its erasures.
  CopyFixture("format-3/store", scratch_ / "store");
  Start(backups_);
  Ask({"backup", "after"});
  EXPECT_EQ(Ask({"backups", "--keep", "2"})["backups"].size(), 2);
  for (const Arguments& flags : {backups_ + Arguments{"--restore", "before"},
                                 Arguments{"--salvage", scratch_ / "backups/before"},
                                 Arguments{"--refound", scratch_ / "backups/before"}}) {
    SCOPED_TRACE(flags[flags.size() - 2]);
    Start(flags, flags[flags.size() - 2]);
    ExpectFormat3Shop(*client_);
    ExpectErasedOrdersStayOut();
  }
}

TEST_F(OldData, AStoreWithoutItsMarkerIsSalvagedWhole) {
  CopyFixture("format-3/store", scratch_ / "old");
  std::filesystem::remove(scratch_ / "old/ROSENETS");
  Start({"--salvage", scratch_ / "old"});
  ExpectFormat3Shop(*client_);
}

TEST_F(OldData, AStoreAndAnExportOfFormat4HoldWhatRelease040Reported) {
  const auto expect_whole = [&] {
    const json stats = Ask({"stats"});
    EXPECT_EQ(json({stats["orders"], stats["catalog_products"], stats["erased_orders"]}),
              json({16, 16, 7}));
    EXPECT_EQ(stats["digest"], "2de6d5dac2244a67");
    EXPECT_EQ(stats["store_digest"], "4fc405abeca1a9a6");
    EXPECT_THAT(Must(client_->Verify()).differences(), IsEmpty());
    EXPECT_EQ(CustomerOn(*client_, "jo-app").orders(0).lines(0).total(), "80.00");
    ExpectErasedOrdersStayOut();
  };
  CopyFixture("format-4/store", scratch_ / "store");
  Start();
  expect_whole();
  Start({}, "imported");
  Ask({"import", Fixture("format-4/export.jsonl")});
  expect_whole();
}

}  // namespace
}  // namespace rosenets
