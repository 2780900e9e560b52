// A running server that tunes.

#include <sys/resource.h>

#include "server/host/available_memory.h"
#include "server/node/tuner.h"
#include "tests/harness/live_server.h"
#include "tests/harness/test_store.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

class Tunings : public LiveServer {
 protected:
  void Fill(const std::vector<Order>& orders = OrdersOfPassingFashions()) {
    Must(client_->RecordPurchases(BatchOf(orders)));
  }
  json List() { return Ask({"recommend", "--customer", "c5"}); }
};

TEST_F(Tunings, TheSameScorerAnswersAfterARestartARestoreAndAnImport) {
  Start({"--backup-dir", scratch_ / "backups", "--http-listen", "127.0.0.1:0"});
  Fill();
  Ask({"stats"});
  const json untuned = List();
  EXPECT_EQ(untuned["tuned"], false);
  EXPECT_THAT(Cli({"tune"}).out,
              Says("best-sellers", "a product's page", "the scorer now answers"));
  const json list = List();
  EXPECT_EQ(list["tuned"], true);
  EXPECT_THAT(Cli({"recommend", "--customer", "c5"}).out,
              Says("chance", "purchases", "whichever 2"));
  EXPECT_THAT(Get("metrics"), HasSubstr("rosenets_tuned 1"));

  const json digest = Ask({"stats"})["store_digest"];
  Ask({"backup", "b"});
  Ask({"export", scratch_ / "all.jsonl", "--all"});

  for (const std::string way : {"restored", "imported", "backwards", "store"}) {
    SCOPED_TRACE(way);
    Start(way == "restored" ? Arguments{"--backup-dir", scratch_ / "backups", "--restore", "b"}
                            : Arguments(),
          way);
    if (way == "imported") Ask({"import", scratch_ / "all.jsonl"});
    if (way == "backwards") {
      std::vector<Order> orders = OrdersOfPassingFashions();
      std::ranges::reverse(orders);
      Fill(orders);
      Ask({"tune"});
    }
    EXPECT_EQ(Ask({"stats"})["store_digest"], digest);
    EXPECT_EQ(List(), list);
  }
  EXPECT_EQ(Ask({"tune", "--off"})["adopted"], false);
  EXPECT_EQ(List(), untuned);
}

TEST_F(Tunings, ItTunesByItselfAndAStopEndsATuning) {
  Start({"--tune", "auto"}, "store", kFastClock);
  Fill();
  EXPECT_TRUE(Eventually([&] { return Must(client_->GetStats()).tuned(); }));
  const auto stop = [&, stopped = false](double /*done*/) mutable {
    if (!std::exchange(stopped, true)) server_->Signal(SIGTERM);
  };
  Fill(OrdersOfPassingFashions(9'000));
  EXPECT_FALSE(client_->Tune(std::function(stop)).ok());
  EXPECT_EQ(server_->Wait(), 0);
  Start();
  EXPECT_EQ(Ask({"stats"})["tuning"]["orders"], 2'200);
}

TEST_F(Tunings, ARefusalSaysWhyAndIsRemembered) {
  Start();
  Fill(OrdersOfPassingFashions(100));
  const Finished tuned = Cli({"tune"});
  EXPECT_EQ(tuned.status, 0);
  EXPECT_THAT(tuned.out, Says("The formula answers", "too little"));
  Start();
  EXPECT_EQ(Ask({"stats"})["tuning"]["orders"], 100);
  v1::SetTuningRequest damaged;
  damaged.set_tuning("not a scorer");
  EXPECT_THAT(Outcome(client_->SetTuning(damaged)), Says("INVALID_ARGUMENT", "rosenets tune"));
}

TEST(Tuner, ItIsDueAtFirstAndAfterATenthMoreOrdersOrAWeek) {
  const auto due = [](uint64_t orders, Day clock, std::optional<Tuning::Outcome> last) {
    Stats stats{.totals = {.orders = orders}};
    if (last) stats.tuning = std::make_shared<Tuning>(Tuning{*last, 3'000, 100});
    return Tuner::IsDue(stats, clock);
  };
  EXPECT_FALSE(due(1'999, 100, {}));
  EXPECT_TRUE(due(2'000, 100, {}));
  EXPECT_FALSE(due(9'000, 200, Tuning::Outcome::kOff));
  for (const auto outcome : {Tuning::Outcome::kAdopted, Tuning::Outcome::kNoClearLead}) {
    EXPECT_FALSE(due(3'299, 106, outcome));
    EXPECT_TRUE(due(3'300, 100, outcome));
    EXPECT_TRUE(due(3'000, 107, outcome));
  }
}

TEST_F(Tunings, AStoreWhoseScorerIsDamagedOpensWithTheFormulaAndTuneRepairsIt) {
  TestStore store;
  store.Record(OrdersOfPassingFashions());
  Must(store.Apply(SetTuning{.record = "damaged"}));
  store.Close();
  std::filesystem::rename(store.path(), scratch_ / "store");
  Start();
  EXPECT_THAT(server_->err(), Says("The formula answers", "rosenets tune"));
  EXPECT_EQ(List()["tuned"], false);
  EXPECT_EQ(Ask({"tune"})["adopted"], true);
  EXPECT_EQ(Cli({"verify"}).status, 0);
}

TEST_F(Tunings, EveryStatusSaysWhenTheScorerIsPausedAndWhenItResumes) {
  Start({"--http-listen", "127.0.0.1:0"});
  Fill();
  Ask({"tune"});
  int live = 0;
  const auto sell_until = [&](int count) {
    std::vector<Order> orders;
    for (; live < count; ++live)
      orders.push_back({.order_id = "live" + std::to_string(live), .lines = {{"p1"}}});
    Fill(orders);
    const bool tuned = Ask({"stats"})["tuned"];
    EXPECT_EQ(List()["tuned"], tuned);
    EXPECT_THAT(Get("metrics"),
                Says(tuned ? "\nrosenets_tuned 1" : "\nrosenets_tuned 0",
                     tuned ? "\nrosenets_scorer_paused 0" : "\nrosenets_scorer_paused 1"));
    return tuned;
  };
  const auto logged = [&](const char* text) {
    return Eventually([&] { return server_->err().find(text) != std::string::npos; });
  };
  EXPECT_TRUE(sell_until(1));
  EXPECT_FALSE(sell_until(120));
  EXPECT_TRUE(logged("The scorer is paused"));
  for (const std::string& status : {Cli({"stats"}).out, Cli({"tune"}).out, Get("api/status")})
    EXPECT_THAT(status, AllOf(Says("paused", "resumes by itself at"), Not(Says("now answers"))));
  EXPECT_TRUE(sell_until(400));
  EXPECT_TRUE(logged("The scorer answers again"));
  Ask({"recommend", "--history", "p1", "--allow-repeats"});
  EXPECT_THAT(Get("metrics"), Says(R"(lists_total{by="scorer",reason="tuned"} 2)",
                                   R"(lists_total{by="formula",reason="few_sales"} 1)",
                                   R"(lists_total{by="formula",reason="page"} 1)"));
}

TEST_F(Tunings, WithTooLittleMemoryItIsSkippedWithAWarningAndTheServerGoesOn) {
  Start({"--tune", "auto", "--http-listen", "127.0.0.1:0"});
  Fill();
  const auto limit_data = [&](rlim_t bytes) {
    const rlimit limit{bytes, RLIM_INFINITY};
    ASSERT_EQ(prlimit(server_->pid(), RLIMIT_DATA, &limit, nullptr), 0);
  };
  Digest();
  limit_data(static_cast<rlim_t>(server_->Memory("VmData")) + 70'000'000);
  ASSERT_TRUE(Eventually([&] { return !Must(client_->GetStats()).tuning_fault().empty(); }));
  EXPECT_THAT(server_->err(), AllOf(Says("warning", "skipped", "MB are available"),
                                    Not(Says("Starting a tuning"))));
  EXPECT_THAT(Cli({"stats"}).err, Says("more memory"));
  EXPECT_THAT(Cli({"tune"}).err, Says("more memory"));
  EXPECT_THAT(Get("metrics"), Says("\nrosenets_tuning_blocked 1"));
  EXPECT_EQ(List()["tuned"], false);
  limit_data(RLIM_INFINITY);
  EXPECT_EQ(Ask({"tune"})["adopted"], true);
  EXPECT_EQ(Ask({"stats"})["tuning_fault"], "");
}

TEST_F(Tunings, AfterDyingDuringOneTheServerWaitsUnlessAsked) {
  Start();
  Fill(OrdersOfPassingFashions(9'000));
  const auto kill_during_a_tuning = [&] {
    const Process tune({kCli, "tune", "--server", server_->address()});
    ASSERT_TRUE(
        Eventually([&] { return server_->err().find("Starting a tuning") != std::string::npos; }));
    server_.reset();
  };
  kill_during_a_tuning();
  EXPECT_LT(absl::AbsDuration(TuningAttempts(scratch_ / "store").not_before() - absl::Now() -
                              absl::Hours(1)),
            absl::Minutes(5));
  Start();
  kill_during_a_tuning();
  EXPECT_GT(TuningAttempts(scratch_ / "store").not_before(), absl::Now() + absl::Minutes(110));
  Start({"--tune", "auto"});
  ASSERT_TRUE(Eventually([&] { return !Must(client_->GetStats()).tuning_fault().empty(); }));
  EXPECT_THAT(server_->err(), Says("died during its last tuning", "`rosenets tune` tries at once"));
  EXPECT_EQ(Ask({"tune"})["adopted"], true);
  EXPECT_EQ(TuningAttempts(scratch_ / "store").crashes(), 0);
}

TEST(AvailableMemory, IsTheLeastThatTheMachineAndEveryControlGroupLeave) {
  const Scratch root;
  const auto write = [&](const std::string& path, const std::string& text) {
    std::filesystem::create_directories(Path(root / path).parent_path());
    root.Write(path, text);
  };
  write("proc/meminfo", "MemTotal: 9000 kB\nMemAvailable: 8000 kB\n");
  EXPECT_EQ(AvailableMemory(root / ""), 8'192'000);
  write("proc/self/cgroup", "0::/shop/server\n");
  write("sys/fs/cgroup/shop/server/memory.max", "max\n");
  write("sys/fs/cgroup/shop/memory.max", "5000\n");
  write("sys/fs/cgroup/shop/memory.current", "4000\n");
  write("sys/fs/cgroup/shop/memory.stat", "anon 3700\ninactive_file 100\nactive_file 200\n");
  EXPECT_EQ(AvailableMemory(root / ""), 1'300);
  write("proc/self/cgroup", "5:cpu:/\n4:memory:/docker/not-mounted-here\n");
  write("sys/fs/cgroup/memory/memory.limit_in_bytes", "900\n");
  write("sys/fs/cgroup/memory/memory.usage_in_bytes", "200\n");
  EXPECT_EQ(AvailableMemory(root / ""), 700);
}

}  // namespace
}  // namespace rosenets
