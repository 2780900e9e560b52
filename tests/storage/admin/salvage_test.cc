// A salvage saves what can be read, invents nothing, and says what it could not do.
#include "storage/admin/salvage.h"

#include "fmt/format.h"

#include "storage/admin/export.h"
#include "storage/disk/raw_file_reader.h"
#include "tests/harness/damage.h"
#include "tests/harness/test_store.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

class Salvaging : public ::testing::Test {
 protected:
  void Record(int count, int at_once) {
    std::vector<Order> batch;
    for (int i = 0; i < count; ++i) {
      const int number = static_cast<int>(orders_.size());
      const std::string product = "p" + std::to_string(number % 7);
      batch.push_back(
          orders_.emplace_back(OrderOf("c" + std::to_string(number % 400), std::to_string(number),
                                       1'600'000'000 + number, {{product}, {"q"}})));
      if (std::ssize(batch) == at_once) store_.Record(std::exchange(batch, {}));
    }
  }

  // Returns the report, and checks that the damaged folder is untouched and the new store sound.
  std::string Save() {
    store_.Close();
    saved_.reset();
    std::filesystem::remove_all(scratch_ / "new");
    const auto before = FilesUnder(store_.path());
    Salvaged salvaged = Must(Salvage(store_.path(), scratch_ / "new", {}));
    EXPECT_TRUE(FilesUnder(store_.path()) == before);
    saved_ = Must(Store::Open(std::move(salvaged.folder), {}));
    EXPECT_THAT(Must(Verify(*saved_)).differences, IsEmpty());
    std::string report = ReadFile(scratch_ / "new/SALVAGED");
    EXPECT_EQ(salvaged.whole, report.find("Nothing is lost") != std::string::npos);
    return report;
  }

  // How many orders are missing. Each that was saved must be one that was written.
  size_t Missing() {
    const std::vector<Order> saved = Must(Export(&saved_->database(), false).Next()).orders;
    for (const Order& order : saved) EXPECT_EQ(order, orders_.at(std::stoi(order.order_id)));
    return orders_.size() - saved.size();
  }

  Random random_{1};
  Scratch scratch_;
  TestStore store_{Model::kLinks};
  std::vector<Order> orders_;
  std::unique_ptr<Store> saved_;
};

TEST_F(Salvaging, WithoutTheManifestOrAFooterNothingIsLostAndItSaysSo) {
  const std::vector<Order> orders = RandomOrders(random_, {.orders = 600});
  Must(store_.Apply(UpdateProducts{{{.product_id = "p1", .title = "Old"}}}));
  for (size_t third = 0; third < 3; ++third) {  // Edits lie across two tables and the log.
    std::vector<Order> some;
    for (size_t i = third; i < orders.size(); i += 3) some.push_back(orders[i]);
    store_.Record(some);
    if (third < 2) Must(store_->Checkpoint());
  }
  Must(store_.Apply(UpdateProducts{{{.product_id = "p1", .title = "New"}}}));
  Must(store_.Apply(ExpireOrders{absl::FromUnixSeconds(1'600'000'040)}));
  Must(store_.Apply(ErasureOf("c3")));
  const uint64_t digest = store_->GetStats().store_digest;
  store_.Close();
  for (const std::string& table : FilesHolding(store_.path(), ".sst", ""))
    Inflict(Harm::kFooter, table);
  std::filesystem::remove(store_.path() + "/db/CURRENT");
  EXPECT_THAT(Save(), Says("1 catalog entries", "Nothing is lost"));
  EXPECT_EQ(saved_->GetStats().store_digest, digest);
  EXPECT_EQ(saved_->model(), Model::kLinks);
}

TEST_F(Salvaging, OfADamagedTableOnlyTheDamagedBlocksAreLostAndTheirOrdersAreCounted) {
  Record(2'000, 1'000);
  Must(store_->Checkpoint());
  Record(10, 1);
  store_.Close();
  const std::string table = TablesOf(store_.path(), "default").at(0);
  const std::string sound = ReadFile(table);
  for (const auto& [harm, most] : {std::pair{Harm::kFirstBlock, 80},
                                   {Harm::kMiddle, 80},
                                   {Harm::kCutShort, 1'100},
                                   {Harm::kDeleted, 2'000}}) {
    SCOPED_TRACE(static_cast<int>(harm));
    WriteFile(table, sound);
    Inflict(harm, table);
    const std::string report = Save();
    EXPECT_GT(Missing(), 0);
    EXPECT_LE(Missing(), most);
    EXPECT_THAT(report, Says(fmt::format("graph, {} orders of", Missing()), "2020-09-13",
                             "an erased order may be back"));
    if (harm != Harm::kDeleted) {
      EXPECT_THAT(report, Says(table));
    }
  }
}

TEST_F(Salvaging, OfADamagedLogOnlyTheDamagedWriteIsLost) {
  Record(300, 1);  // Over 32 KiB, so some writes are in fragments.
  store_.Close();
  const std::string log = FilesHolding(store_.path(), ".log", "c1").at(0);
  const std::string sound = ReadFile(log);
  ASSERT_GT(sound.size(), 40'000);
  for (int round = 0; round < Rounds(4, 200); ++round) {
    WriteFile(log, sound);
    FlipBit(log, round == 0 ? sound.size() - 1 : random_.Below(30'000));
    EXPECT_THAT(Save(), Says(log, "an erased order may be back")) << round;
    EXPECT_EQ(Missing(), 1) << round;
  }
}

TEST_F(Salvaging, OfALargeWriteWhatComesBeforeTheDamageIsSaved) {
  Record(2'000, 2'000);
  Record(1, 1);
  store_.Close();
  FlipBit(FilesHolding(store_.path(), ".log", "c1").at(0), 70'000);
  Save();
  EXPECT_LT(Missing(), 1'500);
}

TEST_F(Salvaging, AnErasedOrderStaysOutWhileItsMarkSurvivesAndIsAnnouncedWhenThatIsLost) {
  Record(5, 5);
  Must(store_->Checkpoint());
  store_->Hold([&](const Store::Locked& locked) {  // A mark whose deletion is lost.
    Must(locked.database.Write(
        {{ColumnFamily::kRecords, ErasureMark{HashOfOrder(orders_[0])}.key(), ""}}));
  });
  {
    const Export delays_the_purge(&store_->database());
    Must(store_.Apply(ErasureOf("c1")));
  }
  store_.Close();
  Save();
  EXPECT_EQ(Missing(), 2);
  Inflict(Harm::kEmptied,
          FilesHolding(store_.path(), ".log", ErasureMark{HashOfOrder(orders_[1])}.key()).at(0));
  EXPECT_THAT(Save(), Says("last commit found is 1, and 2 were acknowledged",
                           "an erased order may be back"));
  EXPECT_EQ(Missing(), 0);
}

TEST_F(Salvaging, BlocksThatDoNotCompressAreReadAndNoDamageYieldsARecordThatWasNotWritten) {
  std::map<std::string, std::string> written;
  store_->Hold([&](const Store::Locked& locked) {
    for (int i = 0; i < 60; ++i) {
      std::string value(400, 'x');
      for (char& c : value) c = i < 30 ? static_cast<char>(random_.Below(256)) : c;
      const auto entry = written.emplace(fmt::format("~{:02}", i), value).first;
      Must(locked.database.Write({{ColumnFamily::kRecords, entry->first, value}}));
    }
    Must(locked.database.Flush());
  });
  const std::string sound = ReadFile(TablesOf(store_.path(), "default").at(0));
  for (int round = 0; round < Rounds(100, 20'000); ++round) {
    std::string bytes = sound;
    for (int flips = round % 20; flips > 0; --flips)
      bytes[random_.Below(bytes.size())] = static_cast<char>(random_.Below(256));
    if (round % 7 == 1) bytes.resize(random_.Below(bytes.size()));
    size_t found = 0;
    const auto check = [&](const RawRecord& record) {
      EXPECT_EQ(record.value, written.at(std::string(record.key)));
      ++found;
    };
    ScanRawTable(bytes, check);
    ScanRawLog(bytes, check);
    if (round == 0) {
      EXPECT_EQ(found, written.size());
    }
  }
}

TEST_F(Salvaging, ItRefusesAFolderThatIsInUseNewerOrNoStoreAndNeverOverwritesOne) {
  const auto refusal = [&](const std::string& from, const std::string& to) {
    return Outcome(Salvage(from, to, {}));
  };
  EXPECT_THAT(refusal(store_.path(), scratch_ / "new"), Says("in use"));
  store_.Close();
  EXPECT_THAT(refusal(store_.path(), store_.path()), Says("a new one"));
  EXPECT_THAT(refusal(scratch_ / "", scratch_ / "new"), Says("nothing to save"));
  TestStore other;
  other.Close();
  EXPECT_THAT(refusal(store_.path(), other.path()), Says("never overwrites"));
  WriteFile(store_.path() + "/ROSENETS", "format 99\n");
  EXPECT_THAT(refusal(store_.path(), scratch_ / "new"), Says("newer"));
  EXPECT_FALSE(Exists(scratch_ / "new"));
}

}  // namespace
}  // namespace rosenets
