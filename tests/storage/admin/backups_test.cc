// Taking, listing, pruning and restoring backups.
#include "storage/admin/backups.h"

#include <thread>

#include "tests/harness/damage.h"
#include "tests/harness/test_store.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

TEST(Backups, ABackupTakenDuringWritesAndCheckpointsRestoresToItsDigest) {
  const Scratch scratch;
  Backups backups(scratch / "backups");
  TestStore store;
  std::jthread writer([&](const std::stop_token& stop) {
    Random random(1);
    for (int i = 0; !stop.stop_requested(); ++i) {
      store.Record(
          {OrderOf("c" + std::to_string(i % 9), std::to_string(i), i, {{random.ProductId(200)}})});
      if (i % 10 == 0) Must(store->Checkpoint());
    }
  });
  for (const char* name : {"1", "2", "3", "4", "5", "6"}) {
    const Backups::Info info = Must(backups.Create(*store, name));
    const auto restored = Must(Store::Open(Must(backups.Restore(name, scratch / name, {})), {}));
    EXPECT_EQ(restored->GetStats().digest, info.digest);
    EXPECT_THAT(Must(Verify(*restored)).differences, IsEmpty());
  }
  EXPECT_EQ(Must(backups.Prune(*store, 2)).backups.size(), 4);
  EXPECT_EQ(Must(backups.List()).backups.at(0).name, "5");
}

TEST(Backups, ACustomerWhoWasErasedBeforeABackupStaysErasedAfterItsRestore) {
  const Scratch scratch;
  Backups backups(scratch / "backups");
  TestStore store;
  Command order = RecordOrders{{OrderOf("somebody", "1", 1, {{"a"}})}, absl::Now()};
  Must(store.Apply(order));
  Must(store.Apply(ErasureOf("somebody")));
  Must(backups.Create(*store, "one"));
  const auto restored = Must(Store::Open(Must(backups.Restore("one", scratch / "new", {})), {}));
  EXPECT_EQ(Must(restored->Apply({{&order}}))[0].duplicates, 1);
  EXPECT_TRUE(Eventually([&] { return !AnyFileHolds(scratch / "new", "somebody"); }));
}

TEST(Backups, NamesStayInTheFolderAndNothingIsOverwrittenOrRestoredDamaged) {
  const Scratch scratch;
  Backups backups(scratch / "backups");
  TestStore store;
  store.Record({OrderOf("somebody", "1", 1, {{"a"}})});
  for (const char* name : {"", "..", "../out", "/tmp/out", "a/b", ".hidden"}) {
    EXPECT_THAT(Outcome(backups.Create(*store, name)), Says("INVALID_ARGUMENT"));
    EXPECT_THAT(Outcome(backups.Restore(name, scratch / "new", {})), Says("INVALID_ARGUMENT"));
  }
  Must(backups.Create(*store, "one"));
  EXPECT_THAT(Outcome(backups.Create(*store, "one")), Says("ALREADY_EXISTS"));
  EXPECT_THAT(Outcome(backups.Restore("two", scratch / "new", {})), Says("NOT_FOUND"));
  store.Close();
  EXPECT_THAT(Outcome(backups.Restore("one", store.path(), {})), Says("never overwrites"));
  std::filesystem::resize_file(FilesHolding(scratch / "backups", ".log", "somebody").at(0), 10);
  EXPECT_THAT(Outcome(backups.Restore("one", scratch / "new", {})),
              Says("DATA_LOSS", "backup one", "--salvage"));
  EXPECT_THAT(Outcome(Folder::Claim(scratch / "new", {})), Says("did not finish"));
}

std::vector<std::string> NamesOf(const std::vector<Backups::Info>& backups) {
  std::vector<std::string> names(backups.size());
  std::ranges::transform(backups, names.begin(), &Backups::Info::name);
  return names;
}

TEST(Backups, OneThatIsDamagedOrFromTheFutureHidesNoOtherAndTakesNoOnesPlace) {
  const Scratch scratch;
  Backups backups(scratch / "backups");
  TestStore store;
  for (const char* name : {"1", "2", "emptied", "deleted", "future"})
    Must(backups.Create(*store, name));
  WriteFile(scratch / "backups/emptied/BACKUP", "");
  std::filesystem::remove(scratch / "backups/deleted/BACKUP");
  WriteFile(scratch / "backups/future/BACKUP",
            "microseconds 9000000000000000 bytes 1 orders 0 digest 0 commit 0");
  EXPECT_THAT(NamesOf(Must(backups.Prune(*store, 1)).backups), ElementsAre("1"));
  const Backups::Inventory all = Must(backups.List());
  EXPECT_THAT(NamesOf(all.backups), ElementsAre("2", "future"));
  EXPECT_THAT(all.faults, ElementsAre(Says("deleted", "--salvage"), Says("emptied", "--salvage")));
}

TEST(Backups, PruningKeepsAGoodBackupWhicheverFileOfTheNewestIsDamaged) {
  TestStore store;
  store.Record(Baskets({{"a", "b"}}));
  Must(store->Checkpoint());
  store.Record({OrderOf("ann", "1", 5, {{"c"}})});
  const Scratch scratch;
  Backups backups(scratch / "backups");
  int damaged = 0;
  Must(backups.Create(*store, "good"));
  Must(backups.Create(*store, "newest"));
  for (const auto& [path, content] : FilesUnder(scratch / "backups/newest")) {
    // A restore uses neither the options, nor the backup's own count of commits, nor its copy id.
    if (content.empty() || path.find("OPTIONS") != std::string::npos || path.ends_with("BACKUP") ||
        path.ends_with("copy-id"))
      continue;
    SCOPED_TRACE(path);
    FlipBit(path, std::min<size_t>(10, content.size() - 1));
    const Backups::Inventory pruned = Must(backups.Prune(*store, 1));
    EXPECT_THAT(pruned.backups, IsEmpty());
    // With another id, it is another store's.
    if (!path.ends_with("/id")) {
      EXPECT_THAT(pruned.faults, ElementsAre(Says("newest is damaged", "--salvage")));
    }
    WriteFile(path, content);
    ++damaged;
  }
  EXPECT_GE(damaged, 6);
  EXPECT_THAT(NamesOf(Must(backups.Prune(*store, 1)).backups), ElementsAre("good"));
}

TEST(Backups, TwoStoresShareAFolderAtOnceAndEachPrunesOnlyItsOwn) {
  const Scratch scratch;
  std::array<TestStore, 2> stores;
  stores[0].Record(Baskets({{"a", "b"}}));
  stores[1].Record(Baskets({{"c", "d"}, {"e"}}));
  const auto back_up = [&](Store& store, const std::string& prefix) {
    Backups own(scratch / "backups");
    for (const char* name : {"1", "2", "3", "4"}) {
      EXPECT_EQ(Outcome(own.Create(store, prefix + name)), "OK");
      EXPECT_EQ(Outcome(own.Prune(store, 2)), "OK");
    }
  };
  std::thread other([&] { back_up(*stores[0], "a"); });
  back_up(*stores[1], "b");
  other.join();
  Backups backups(scratch / "backups");
  EXPECT_THAT(NamesOf(Must(backups.List()).backups), UnorderedElementsAre("a3", "a4", "b3", "b4"));
  const auto restored = Must(Store::Open(Must(backups.Restore("a4", scratch / "new", {})), {}));
  EXPECT_EQ(restored->GetStats().digest, stores[0].digest());
}

TEST(Backups, ARestoredCopyAndItsOriginalNeverPruneEachOthers) {
  const Scratch scratch;
  Backups backups(scratch / "backups");
  TestStore live;
  Must(backups.Create(*live, "live-1"));
  const auto trial = Must(Store::Open(Must(backups.Restore("live-1", scratch / "new", {})), {}));
  Must(backups.Create(*live, "live-2"));
  Must(backups.Create(*trial, "trial-1"));
  Must(backups.Create(*trial, "trial-2"));
  const Backups::Inventory by_trial = Must(backups.Prune(*trial, 1));
  EXPECT_THAT(NamesOf(by_trial.backups), ElementsAre("trial-1"));
  EXPECT_THAT(by_trial.faults, ElementsAre(Says("live-1, live-2.", "delete their folders")));
  EXPECT_THAT(NamesOf(Must(backups.Prune(*live, 1)).backups), ElementsAre("live-1"));
  std::filesystem::remove_all(scratch / "backups/live-2");
  EXPECT_THAT(Must(backups.Prune(*trial, 1)).faults, IsEmpty());
}

TEST(Backups, OneThatIsCopiedByHandAndServedLeavesItsOriginalsAlone) {
  const Scratch scratch;
  Backups backups(scratch / "backups");
  TestStore live;
  Must(backups.Create(*live, "live-1"));
  std::filesystem::copy(scratch / "backups/live-1", scratch / "new",
                        std::filesystem::copy_options::recursive);
  const auto trial = Must(Store::Open(Must(Folder::Claim(scratch / "new", {})), {}));
  Must(backups.Create(*trial, "trial-1"));
  Must(backups.Create(*trial, "trial-2"));
  EXPECT_THAT(NamesOf(Must(backups.Prune(*trial, 1)).backups), ElementsAre("trial-1"));
}

TEST(Backups, OneThatIsCalledOffAtAnyStepLeavesNothing) {
  const Scratch scratch;
  Backups backups(scratch / "backups");
  TestStore store;
  store.Record(Baskets({{"a", "b"}}));
  int steps = 0;
  for (;; ++steps) {
    int left = steps;
    const auto made = backups.Create(
        *store, "one", [&] { return left-- > 0 ? absl::OkStatus() : absl::CancelledError(); });
    if (made.ok()) break;
    EXPECT_THAT(Outcome(made), Says("CANCELLED"));
    ASSERT_TRUE(std::filesystem::is_empty(scratch / "backups")) << steps;
  }
  EXPECT_GT(steps, 5);
  EXPECT_THAT(Outcome(Verify(*store, [] { return absl::CancelledError(); })), Says("CANCELLED"));
}

}  // namespace
}  // namespace rosenets
