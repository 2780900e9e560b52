// An operator in trouble, who does as the messages and docs/operating.md say.
#include "absl/time/clock.h"
#include "fmt/format.h"

#include "tests/harness/damage.h"
#include "tests/harness/format3_shop.h"
#include "tests/harness/live_server.h"

namespace rosenets {
namespace {

class Recovering : public LiveServer {
 protected:
  static Arguments Shimmed(const Arguments& settings) {
    return Arguments{"env", "LD_PRELOAD=" ROSENETS_DISK_SHIM,
                     "ASAN_OPTIONS=verify_asan_link_order=0"} +
           settings;
  }

  // Syncs of paths with `part` will wait from Hang() to Release().
  void StartOnADiskThatCanHang(const std::string& part) {
    Start({"--backup-dir", backups_}, "store",
          Shimmed({"SHIM_HANG_PART=" + part, "SHIM_HANG_WHILE=" + hang_}));
  }
  // Returns once the command has reached such a sync.
  std::unique_ptr<Process> Hang(const Arguments& command) {
    WriteFile(hang_, "");
    auto caller = std::make_unique<Process>(Arguments{kCli} + command,
                                            Arguments{"ROSENETS_SERVER=" + server_->address()});
    EXPECT_TRUE(Eventually([&] { return std::filesystem::exists(hang_ + ".reached"); }));
    return caller;
  }
  void Release() { std::filesystem::remove(hang_); }

  // The log of a start that must fail.
  std::string Refusal(const Arguments& flags = {}, const std::string& store = "store") {
    server_.reset();
    ServerProcess server(scratch_ / store, flags);
    EXPECT_THROW(server.address(), std::runtime_error);
    return server.err();
  }

  std::string Orders(int first, int count) {
    std::string csv = "order,customer,sku,time\n";
    for (int i = first; i < first + count; ++i)
      csv +=
          fmt::format("{0},c{1},p{2},{3}\n{0},c{1},q,{3}\n", i, i % 300, i % 11, 1'600'000'000 + i);
    return scratch_.Write(fmt::format("orders-{}.csv", first), csv);
  }

  void FillAndStop() {
    Start({"--backup-dir", backups_});
    Ask({"import", Orders(0, 1'500)});
    Ask({"backup", "early"});
    digest_ = StoreDigest();
    Stop();
  }

  std::string StoreDigest() { return Must(client_->GetStats()).store_digest(); }
  bool Logged(const std::string& text) { return server_->err().find(text) != std::string::npos; }

  const std::string store_ = scratch_ / "store";
  const std::string backups_ = scratch_ / "backups";
  const std::string hang_ = scratch_ / "hang";
  std::string digest_;
};

TEST_F(Recovering, ARebuildThatIsKilledAtAnyStepLeavesTheOldStoreOrTheNew) {
  Start();
  Ask({"import", Orders(0, 20)});
  std::map<std::string, std::string> digests = {{"shop", StoreDigest()}};
  Start({"--rebuild", "--model", "links"});
  digests["links"] = StoreDigest();
  std::string model = "links";
  int kept = 0;
  int replaced = 0;
  for (int step = 1;; step += Rounds(3, 1)) {
    SCOPED_TRACE(step);
    server_.emplace(store_, Arguments{"--rebuild", "--model", model == "shop" ? "links" : "shop"},
                    Shimmed({fmt::format("SHIM_KILL_AT={}", step)}));
    ASSERT_TRUE(Eventually([&] { return !server_->Running() || Logged("Serving gRPC"); }));
    if (server_->Running()) break;
    Start();
    const v1::GetStatsResponse stats = Must(client_->GetStats());
    ASSERT_EQ(stats.store_digest(), digests.at(stats.model()));
    ASSERT_FALSE(std::filesystem::exists(store_ + "/db.next"));
    ++(std::exchange(model, stats.model()) == stats.model() ? kept : replaced);
  }
  EXPECT_GT(kept, 3);
  EXPECT_GT(replaced, 3);
}

TEST_F(Recovering, AMigrationThatIsKilledAtAnyStepEndsAtTheNextStart) {
  int first_step = 0;
  for (const char* fixture : {"store-format-1", "store-format-2", "format-3/store"}) {
    server_.reset();
    CopyFixture(fixture, store_);
    Start();
    const std::string undisturbed = StoreDigest();
    int kills = 0;
    for (int step = Rounds(first_step += 4, 1);; step += Rounds(13, 1), ++kills) {
      SCOPED_TRACE(fmt::format("{}, step {}", fixture, step));
      server_.reset();
      CopyFixture(fixture, store_);
      server_.emplace(store_, Arguments(), Shimmed({fmt::format("SHIM_KILL_AT={}", step)}));
      ASSERT_TRUE(Eventually([&] { return !server_->Running() || Logged("Serving gRPC"); }));
      if (server_->Running()) break;
      Start();
      ASSERT_EQ(StoreDigest(), undisturbed);
    }
    EXPECT_GT(kills, 3);
  }
}

TEST_F(Recovering, OnADiskWithoutRoomABackupAStopAndAStartWorkAndReadsGoOn) {
  const std::string full = scratch_ / "full";
  const auto start = [&] {
    Start({"--backup-dir", backups_}, "store",
          Shimmed({"SHIM_FULL_PART=" + store_, "SHIM_FULL_WHILE=" + full}));
  };
  start();
  Ask({"import", Sample("clean.csv")});
  const std::string digest = Digest();
  WriteFile(full, "");
  for (const char* backup : {"running", "restarted"}) {
    EXPECT_THAT(Cli({"stock", "STOVE", "--out"}).err, Says("Writes are refused", "No space"));
    EXPECT_EQ(Ask({"backup", backup})["digest"], digest);
    EXPECT_THAT(ProductsIn(Ask({"recommend"})), Contains("STOVE"));
    Stop();
    start();
  }
  std::filesystem::remove(full);
  start();
  Ask({"forget", "a@example.com"});
  Start({"--backup-dir", backups_, "--restore", "restarted"}, "restored");
  EXPECT_EQ(Ask({"stats"})["orders"], 4);
}

TEST_F(Recovering, AFileSystemWithoutHardLinksTakesCheckpoints) {
  Start({}, "store", Shimmed({"SHIM_NO_LINKS=1"}));
  Ask({"import", Sample("clean.csv")});
  Ask({"forget", "a@example.com"});
  EXPECT_TRUE(Eventually([&] { return Logged("have left the files") || Logged("refused"); }));
  EXPECT_EQ(Cli({"health"}).status, 0);
  Start({"--rebuild"}, "store", Shimmed({"SHIM_NO_LINKS=1"}));
  EXPECT_EQ(Ask({"stats"})["orders"], 4);
  EXPECT_FALSE(std::filesystem::exists(store_ + "/db/checkpoint.incoming"));
}

TEST_F(Recovering, ARetentionDeletesOrdersWithoutTimesOnlyOnceThatIsConfirmed) {
  Start();
  Ask({"import", Sample("clean.csv")});
  Ask({"import", scratch_.Write("untimed.csv", "customer,sku\nann,a\nbob,b\ncy,c\n")});
  EXPECT_THAT(Refusal({"--retention", "3650"}),
              Says("3 orders", "--delete-undated-orders", "--retention 0"));
  Start({"--retention", "0"});
  EXPECT_EQ(Ask({"stats"})["orders"], 10);
  Start({"--retention", "3650", "--delete-undated-orders"});
  Start({"--retention", "3650"});
  EXPECT_EQ(Ask({"stats"})["orders"], 7);
}

TEST_F(Recovering, ADamagedGraphAdvisesARebuildWhichRepairsIt) {
  FillAndStop();
  Inflict(Harm::kCutShort, TablesOf(store_, "checkpoint").at(0));
  EXPECT_THAT(Refusal(), Says("Start with --rebuild"));
  Start({"--rebuild"});
  EXPECT_EQ(StoreDigest(), digest_);
}

TEST_F(Recovering, DamagedOrdersAreStillServedAfterARebuildFailsAndASalvageAndAnImportRepairThem) {
  FillAndStop();
  Inflict(Harm::kMiddle, TablesOf(store_, "default").at(0));
  EXPECT_THAT(Refusal({"--rebuild"}), Says("changed nothing", "--salvage"));
  Start();
  EXPECT_EQ(Must(client_->Recommend({})).items_size(), 10);
  ASSERT_TRUE(Eventually([&] { return Logged("Writes are refused"); }));
  for (const char* command : {"health", "verify"})
    EXPECT_THAT(Cli({command}).err, Says("--salvage"));
  Start({"--salvage", store_}, "new");
  EXPECT_THAT(server_->err(),
              Says("records cannot be read", "are missing", "Import the shop's newer orders"));
  const int saved = Ask({"stats"})["orders"];
  EXPECT_GT(saved, 1'400);
  EXPECT_EQ(Ask({"import", Orders(0, 1'500)})["accepted"], 1'500 - saved);
  EXPECT_THAT(Refusal({"--salvage", store_}, "new"),
              Says("leave out --restore, --salvage and --refound"));
  Start({}, "new");
  EXPECT_EQ(StoreDigest(), digest_);
}

TEST_F(Recovering, ASalvageAndAnOlderBackupTogetherKeepLaterOrdersAndErasures) {
  FillAndStop();
  Start();
  Ask({"forget", "c7"});
  ASSERT_TRUE(Eventually([&] { return Logged("have left the files"); }));
  Ask({"import", Orders(2'000, 5)});
  const std::string digest = StoreDigest();
  Stop();
  Inflict(Harm::kMiddle,
          std::ranges::max(TablesOf(store_, "default"), {}, [](const std::string& table) {
            return std::filesystem::file_size(table);
          }));
  Start({"--backup-dir", backups_, "--restore", "early"}, "restored");
  Ask({"export", scratch_ / "early.jsonl"});
  Start({"--salvage", store_}, "new");
  EXPECT_NE(StoreDigest(), digest);
  Ask({"import", scratch_ / "early.jsonl"});
  EXPECT_EQ(StoreDigest(), digest);
}

TEST_F(Recovering, AMarkerOrAManifestThatIsDamagedOrGoneAdvisesASalvageWhichLosesNothing) {
  FillAndStop();
  const auto sound = FilesUnder(store_);
  const std::string manifest = store_ + "/db/" + ReadFile(store_ + "/db/CURRENT").substr(0, 15);
  for (const auto& [harm, file] : {std::pair{Harm::kEmptied, store_ + "/ROSENETS"},
                                   {Harm::kDeleted, store_ + "/ROSENETS"},
                                   {Harm::kDeleted, store_ + "/db/CURRENT"},
                                   {Harm::kCutShort, manifest},
                                   {Harm::kMiddle, manifest}}) {
    SCOPED_TRACE(file);
    for (const auto& [path, content] : sound) WriteFile(path, content);
    Inflict(harm, file);
    EXPECT_THAT(Refusal(), AllOf(Says("--salvage"), Not(Says("--rebuild"))));
    std::filesystem::remove_all(scratch_ / "new");
    Start({"--salvage", store_}, "new");
    EXPECT_TRUE(Logged("Nothing is lost"));
    EXPECT_EQ(Logged("model is unknown"), file.ends_with("ROSENETS"));
    EXPECT_EQ(StoreDigest(), digest_);
  }
}

TEST_F(Recovering, ARestoreOrASalvageThatIsKilledWorksWhenItIsAskedForAgain) {
  FillAndStop();
  for (const Arguments& flags :
       {Arguments{"--salvage", store_}, {"--backup-dir", backups_, "--restore", "early"}}) {
    server_.reset();
    std::filesystem::remove_all(scratch_ / "new");
    EXPECT_EQ(ServerProcess(scratch_ / "new", flags, Shimmed({"SHIM_KILL_AT=9"})).Wait(),
              128 + SIGKILL);
    EXPECT_THAT(Refusal({}, "new"), Says("Start with --restore or --salvage again"));
    Start(flags, "new");
    EXPECT_EQ(StoreDigest(), digest_);
  }
}

TEST_F(Recovering, ADamagedBackupIsNamedBesideTheOthersAndASalvageReadsIt) {
  FillAndStop();
  Start({"--backup-dir", backups_});
  Ask({"backup", "sound"});
  EXPECT_FALSE(Ask({"backups"}).contains("faults"));
  WriteFile(backups_ + "/early/BACKUP", "");
  const Finished listed = Cli({"backups", "--keep", "1"});
  EXPECT_EQ(listed.status, 0);
  EXPECT_THAT(listed.out, Says("sound"));
  EXPECT_THAT(listed.err, Says("--salvage " + backups_ + "/early"));
  EXPECT_THAT(Refusal({"--backup-dir", backups_, "--restore", "early"}, "new"),
              Says("--salvage " + backups_ + "/early"));
  Start({"--salvage", backups_ + "/early"}, "new");
  EXPECT_EQ(StoreDigest(), digest_);
}

TEST_F(Recovering, WhileASyncHangsHealthSaysSoAndStatsAnswerAndAfterwardsAllGoesOn) {
  StartOnADiskThatCanHang(".log");
  Ask({"import", Orders(0, 5)});
  const auto import = Hang({"import", Orders(5, 5)});
  EXPECT_EQ(Ask({"stats"})["orders"], 5);
  ASSERT_TRUE(Eventually([&] { return Logged("Writes wait"); }));
  ASSERT_TRUE(Eventually([&] { return !Must(client_->Serves(/*writes=*/true)); }));
  const Finished health = Cli({"health"});
  EXPECT_EQ(health.status, 1);
  EXPECT_THAT(health.err, Says("Writes wait", "Check the disk"));
  EXPECT_EQ(Cli({"health", "--reads-only"}).status, 0);
  Release();
  EXPECT_EQ(import->Wait(), 0);
  EXPECT_TRUE(Eventually(
      [&] { return Must(client_->Serves(/*writes=*/true)) && Logged("writes go on."); }));
  EXPECT_EQ(Ask({"stats"})["orders"], 10);
}

TEST_F(Recovering, AStopCallsOffABackupAndLeavesNothingOfIt) {
  StartOnADiskThatCanHang(".unfinished/db/");
  Ask({"import", Orders(0, 5)});
  const auto backup = Hang({"backup", "slow"});
  server_->Signal(SIGTERM);
  ASSERT_TRUE(Eventually([&] { return !client_->GetStats().ok(); }));
  Release();
  EXPECT_EQ(server_->Wait(), 0);
  EXPECT_TRUE(std::filesystem::is_empty(backups_));
  EXPECT_FALSE(Logged("Wrote the backup"));
}

TEST_F(Recovering, DuringABackupTheLogDoesNotSayThatErasedOrdersHaveLeft) {
  StartOnADiskThatCanHang(".unfinished/db/");
  Ask({"import", scratch_.Write("o.csv", "order,customer,sku,time\n1,zq8Kx2vW,a,1600000000\n")});
  const auto backup = Hang({"backup", "slow"});
  Ask({"forget", "zq8Kx2vW"});
  ASSERT_TRUE(Eventually([&] { return Logged("are still in files"); }));
  EXPECT_FALSE(Logged("have left the files"));
  Release();
  ASSERT_TRUE(Eventually([&] { return Logged("have left the files"); }));
  EXPECT_FALSE(AnyFileHolds(store_, "zq8Kx2vW"));
  EXPECT_EQ(backup->Wait(), 0);
}

TEST_F(Recovering, YearsAfterItsLastSweepRetentionDeletesOnlyOnceTheClockIsVouchedFor) {
  Start();
  Ask({"import", Orders(0, 5)});  // Of 13 September 2020.
  Stop();
  // The store's last write was on that day, and there is no telling how the clock got from there.
  std::filesystem::last_write_time(
      store_ + "/acknowledged",
      std::chrono::file_clock::from_sys(std::chrono::system_clock::from_time_t(1'600'000'100)));
  for (const Arguments& more : {Arguments(), Arguments(), {"--trust-clock", "2021-01-01"}}) {
    Start(Arguments{"--retention", "30"} + more);
    EXPECT_EQ(Ask({"stats"})["orders"], 5);
    EXPECT_THAT(server_->err(), Says("own count it is 2020-09-13", "--trust-clock"));
  }
  EXPECT_THAT(Refusal({"--trust-clock", "today"}), Says("today's date, such as"));
  Start({"--retention", "30", "--trust-clock",
         absl::FormatTime("%Y-%m-%d", absl::Now(), absl::UTCTimeZone())});
  EXPECT_EQ(Ask({"stats"})["orders"], 0);
  Start({"--retention", "30"});
  EXPECT_FALSE(Logged("--trust-clock"));
}

}  // namespace
}  // namespace rosenets
