// A rebuild mends all that is derived, and never leaves a store worse than it was.
#include "storage/store/rebuild.h"

#include "tests/harness/damage.h"
#include "tests/harness/faulty_disk.h"
#include "tests/harness/test_store.h"

namespace rosenets {
namespace {

class Rebuilding : public ::testing::Test {
 protected:
  // Leaves tables in all three families, and commits in the log.
  void SetUp() override {
    Random random(1);
    orders_ = RandomOrders(random, {.orders = 300});
    const auto third = std::ssize(orders_) / 3;
    store_.Record({OrderOf("gone", "1", 1, {{"p1"}})});
    Must(store_.Apply(ErasureOf("gone")));
    store_.Close();
    Must(store_.Reopen({.rebuild = true}));
    store_->Hold([](const Store::Locked& locked) {  // So that no purge rewrites the tables.
      Must(locked.database.Write({{ColumnFamily::kRecords, std::string(kPurgeKey), std::nullopt}}));
    });
    Must(store_.Reopen());
    Must(store_.Apply(UpdateProducts{{{.product_id = "never bought", .title = "New"}}}));
    store_.Record({orders_.begin(), orders_.begin() + third});
    Must(store_->Checkpoint());
    store_.Record({orders_.begin() + third, orders_.end() - third});
    store_->Hold([](const Store::Locked& locked) { Must(locked.database.Flush()); });
    store_.Record({orders_.end() - third, orders_.end()});
    digest_ = store_->GetStats().store_digest;
    store_.Close();
    std::filesystem::copy(store_.path(), scratch_ / "sound",
                          std::filesystem::copy_options::recursive);
  }

  void PutBack() {
    store_.Close();
    std::filesystem::remove_all(store_.path());
    std::filesystem::copy(scratch_ / "sound", store_.path(),
                          std::filesystem::copy_options::recursive);
  }

  void ExpectWhole() {
    EXPECT_EQ(store_->GetStats().store_digest, digest_);
    EXPECT_THAT(Must(Verify(*store_)).differences, IsEmpty());
  }

  std::shared_ptr<FaultyDisk> disk_ = std::make_shared<FaultyDisk>();
  std::unique_ptr<rocksdb::Env> env_ = rocksdb::NewCompositeEnv(disk_);
  TestStore store_{Model::kShop, env_.get()};
  Scratch scratch_;
  std::vector<Order> orders_;
  uint64_t digest_ = 0;
};

TEST_F(Rebuilding, AnyDamageToTheCheckpointOrTheJournalIsReportedAndMended) {
  for (const char* family : {"checkpoint", "journal"}) {
    for (const Harm harm : kHarms) {
      SCOPED_TRACE(testing::Message() << family << ", harm " << static_cast<int>(harm));
      PutBack();
      Inflict(harm, TablesOf(store_.path(), family).back());
      EXPECT_THAT(Outcome(store_.Reopen()), Says("DATA_LOSS", "Start with --rebuild"));
      Must(store_.Reopen({.rebuild = true}));
      Must(store_.Reopen());
      ExpectWhole();
    }
  }
  store_.ExpectHolds(orders_);
}

TEST_F(Rebuilding, WithDamagedOrdersItChangesNothingAndDoesNotAdviseItself) {
  for (const Harm harm : kHarms) {
    SCOPED_TRACE(static_cast<int>(harm));
    PutBack();
    Inflict(harm, TablesOf(store_.path(), "default").back());
    const auto before = FilesUnder(store_.path());
    EXPECT_THAT(Outcome(store_.Reopen({.model = Model::kLinks, .rebuild = true})),
                AllOf(Says("DATA_LOSS", "changed nothing", "--salvage"), Not(Says("--rebuild"))));
    EXPECT_TRUE(FilesUnder(store_.path()) == before);
  }
}

TEST_F(Rebuilding, OnAFullDiskItChangesNothingAndWorksOnceThereIsRoom) {
  const auto before = FilesUnder(store_.path());
  for (int room = 0;; room += 7) {
    disk_->Schedule(FaultyDisk::Fault::kFull, room);
    Folder folder = Must(Folder::Claim(store_.path(), {.rebuild = true}));
    const absl::Status rebuilt = Rebuild(folder, env_.get());
    if (rebuilt.ok()) break;
    EXPECT_THAT(Outcome(rebuilt), Says("changed nothing", "No space", "room for a second copy"));
    ASSERT_TRUE(FilesUnder(store_.path()) == before) << room;
  }
  disk_->Schedule(FaultyDisk::Fault::kNone);
  Must(store_.Reopen());
  ExpectWhole();
}

TEST_F(Rebuilding, ItChangesTheModelAndKeepsRecordsOfKindsThatItDoesNotKnow) {
  Must(store_.Reopen());
  store_->Hold([](const Store::Locked& locked) {
    State state = locked.stats.state;
    state.records_digest += HashRecord("~new", "kind");
    Must(locked.database.Write(
        {{ColumnFamily::kRecords, "~new", "kind"},
         {ColumnFamily::kRecords, std::string(kStateKey), EncodeState(state)}}));
  });
  Must(store_.Reopen({.model = Model::kLinks, .rebuild = true}));
  Must(store_.Reopen());
  EXPECT_EQ(store_->model(), Model::kLinks);
  EXPECT_EQ(store_->GetStats().catalog_products, 1);
  EXPECT_EQ(store_->GetStats().erased_orders, 1);
  EXPECT_EQ(Must(store_->database().Get(ColumnFamily::kRecords, "~new")), "kind");
  store_.ExpectHolds(orders_);
}

TEST_F(Rebuilding, OneThatTheMarkerRecordsGoesOnWithoutBeingAsked) {
  for (const std::string& table : TablesOf(store_.path(), "checkpoint"))
    Inflict(Harm::kDeleted, table);
  WriteFile(store_.path() + "/ROSENETS",
            fmt::format("format {}\nmodel links\nstage rebuilding\n", kFormat));
  Must(store_.Reopen());
  EXPECT_EQ(store_->model(), Model::kLinks);
  store_.ExpectHolds(orders_);
  EXPECT_THAT(ReadFile(store_.path() + "/ROSENETS"), Says("stage ready"));
}

}  // namespace
}  // namespace rosenets
