// Erasure and the advice that goes with it, where a customer has several ids.
#include "fmt/format.h"

#include "tests/harness/damage.h"
#include "tests/harness/live_server.h"

namespace rosenets {
namespace {

class MergedIds : public LiveServer {
 protected:
  // `rows` are order,email,sku,time.
  Arguments Import(const std::string& rows) const {
    return {"import", scratch_.Write("rows.csv", "order,email,sku,time\n" + rows)};
  }
  json StoreDigest() { return Ask({"stats"})["store_digest"]; }
  size_t OrdersOf(const std::string& id) { return Ask({"customer", id})["orders"].size(); }

  const Arguments backups_ = {"--backup-dir", scratch_ / "backups"};
};

TEST_F(MergedIds, ForgetNamesEachIdAndHoldsForABackupFromBeforeTheirMerge) {
  Start(backups_);
  Ask(Import("1,old@example.com,a,1700000000\n2,new@example.com,b,1700000001\n"));
  Ask({"backup", "monday"});
  Ask({"merge", "old@example.com", "new@example.com"});
  EXPECT_THAT(Cli({"customer", "new@example.com"}).out, Says("stored under", "old@example.com"));
  const Finished forgotten = Cli({"forget", "new@example.com", "--json"});
  EXPECT_THAT(forgotten.err, Says("new@example.com, old@example.com"));
  Start(backups_ + Arguments{"--restore", "monday"}, "restored");
  EXPECT_EQ(Ask({"stats"})["orders"], 0);
}

TEST_F(MergedIds, NoFileBringsAnErasedCustomersMergeBack) {
  Start();
  const Arguments import =
      Import("1,Dana@Example.com,a,1700000000\n2,Eve@Example.com,b,1700000001\n");
  Ask(import);
  Ask({"merge", "dana@example.com", "visitor"});
  Ask({"export", scratch_ / "before.jsonl"});
  EXPECT_EQ(Ask({"forget", "dana@example.com"})["orders"], 1);
  const json digest = StoreDigest();
  for (const Arguments& again : {import, Arguments{"import", scratch_ / "before.jsonl"}}) {
    Ask(again);
    EXPECT_EQ(StoreDigest(), digest);
  }
  EXPECT_EQ(OrdersOf("eve@example.com"), 1);
}

TEST_F(MergedIds, ANewerExportErasesTheMergeFromARestoredBackupToo) {
  Start(backups_);
  Ask(Import("1,Dana@Example.com,a,1700000000\n2,eve@example.com,b,1700000001\n"));
  Ask({"merge", "dana@example.com", "visitor"});
  Ask({"backup", "monday"});
  Ask({"forget", "dana@example.com"});
  Ask({"export", "--orders-only", scratch_ / "newer.jsonl"});
  const json digest = StoreDigest();
  std::filesystem::remove_all(scratch_ / "backups/_erasures");
  Start(backups_ + Arguments{"--restore", "monday"}, "restored");
  Ask({"import", scratch_ / "newer.jsonl"});
  EXPECT_EQ(StoreDigest(), digest);
}

TEST_F(MergedIds, ASalvageCountsLostMergesAndItsAdviceRestoresThemAndTheCatalog) {
  Start(backups_);
  std::string rows;
  v1::ImportMergesRequest merges;
  for (int i = 0; i < 300; ++i) {
    rows += fmt::format("a{0},a{0},p1,1700000000\nb{0},b{0},p2,1700000001\n", i);
    v1::MergeCustomersRequest& ids = *merges.add_ids();
    ids.set_customer_id(fmt::format("a{}", i));
    ids.set_other_customer_id(fmt::format("b{}", i));
  }
  Ask(Import(rows));
  Must(client_->ImportMerges(merges));
  Ask({"hide", "p1"});
  Ask({"stock", "p2", "--out"});
  Ask({"backup", "monday"});
  Stop();
  const std::string table = TablesOf(scratch_ / "store", "default").at(0);
  Start();
  Ask({"stock", "p2", "--in"});
  const json digest = StoreDigest();
  Stop();
  FlipBit(table, 100);

  Start(backups_ + Arguments{"--restore", "monday"}, "third");
  Ask({"export", scratch_ / "monday.jsonl"});
  Start({"--salvage", scratch_ / "store"}, "salvaged");
  const int lost = Ask({"stats"})["customers"].get<int>() - 300;
  ASSERT_GT(lost, 0);
  EXPECT_THAT(server_->err(), Says("no missing order", fmt::format("At least {} merges", lost),
                                   "export FILE", "--fill-missing"));
  Ask({"import", "--fill-missing", scratch_ / "monday.jsonl"});
  EXPECT_EQ(StoreDigest(), digest);
}

TEST_F(MergedIds, ASalvageThatLostAnErasureRepeatsItAtItsFirstStartWithTheBackupFolder) {
  Start(backups_);
  const Arguments import = Import("1,dana@example.com,a,1700000000\n");
  Ask(import);
  Stop();
  std::filesystem::copy(scratch_ / "store", scratch_ / "earlier",
                        std::filesystem::copy_options::recursive);
  Start(backups_);
  Ask({"forget", "dana@example.com"});
  Start({"--salvage", scratch_ / "earlier"}, "salvaged");
  EXPECT_EQ(Ask({"stats"})["orders"], 1);
  Start(backups_, "salvaged");
  Ask(import);
  EXPECT_EQ(Ask({"stats"})["orders"], 0);
}

TEST_F(MergedIds, ASalvagedStoreThatLaterSharesABackupFolderKeepsWhatAnotherShopErased) {
  const Arguments import = Import("1,17,a,1700000000\n");
  Start();
  Ask(import);
  Start(backups_, "another shop");
  Ask(import);
  Ask({"forget", "17"});
  Start({"--salvage", scratch_ / "store"}, "salvaged");
  Start(backups_, "salvaged");
  EXPECT_EQ(OrdersOf("17"), 1);
}

TEST_F(MergedIds, AnIdThatManyShareIsRefusedAndItsOrdersCanBecomeGuests) {
  std::string rows;
  std::string as_guests;
  for (int i = 0; i < 600; ++i) {
    const std::string customer = i % 10 == 0 ? "till-3" : fmt::format("c{}", i % 200);
    rows += fmt::format("{},{},p{},{}\n", i, customer, i % 7, 1'700'000'000 + i);
    as_guests +=
        fmt::format("{},{},p{},{}\n", i, i % 10 == 0 ? "" : customer, i % 7, 1'700'000'000 + i);
  }
  Start({}, "expected");
  Ask(Import(as_guests));
  const std::string digest = Digest();

  Start();
  EXPECT_THAT(Cli(Import(rows)).err,
              Says("\"till-3\" has 60 of the 600", "--guest-id", "--real-customer"));
  Ask(Import(rows) + Arguments{"--real-customer", "till-3"});
  const Arguments again = Import(rows) + Arguments{"--guest-id", "till-3"};
  EXPECT_THAT(Cli(again).err, Says("count twice", "Nothing was imported"));
  Ask({"forget", "till-3"});
  EXPECT_EQ(Ask(again)["accepted"], 60);
  EXPECT_EQ(Digest(), digest);
}

}  // namespace
}  // namespace rosenets
