// A node that is behind its log, over links and logs that are in a bad way.

#include "absl/time/clock.h"

#include "server/group/log.h"
#include "tests/harness/damage.h"
#include "tests/harness/live_group.h"
#include "tests/harness/relay.h"

namespace rosenets {
namespace {

class CatchUpFaults : public LiveGroup {
 protected:
  CatchUpFaults() : LiveGroup(1) {
    nats_.StartAll();
    Start();
    Serve(0);
    Serve(1);
    Both(0, {"import", Sample("clean.csv")});
    AwaitPositionOf(0, 1);
    nodes_[1].reset();
  }

  // In entries of 3 MB.
  void WriteMegabytes(int megabytes) {
    for (int entry = 0; entry < megabytes / 3; ++entry) {
      v1::UpdateProductsRequest catalog;
      for (int i = 0; i < 3'000; ++i)
        *catalog.add_products() = ToMessage(
            {.product_id = fmt::format("{}-{}", entry, i), .title = std::string(990, 't')});
      Must(client_->UpdateProducts(catalog));
      Must(On(0).UpdateProducts(catalog));
    }
  }

  // Damages a message in a file of NATS's that is not its last, where the tail would be lost.
  void MakeHole() {
    json config = nats_.Ask("INFO")["config"];
    config["max_bytes"] = 100'000;  // From its next start, that gives it files of 32 kB.
    nats_.Ask("UPDATE", config.dump());
    nats_.StartAll();
    for (const char* product : {"before", "in-the-hole"}) Both(0, {"stock", product, "--out"});
    std::string catalog = "sku,title\n";
    for (int i = 0; i < 40; ++i) catalog += fmt::format("after-{},{:t>1000}\n", i, "");
    Both(0, {"catalog", scratch_.Write("c.csv", catalog)});
    nats_.Kill(0);
    const std::string file = FilesHolding(nats_.folder(0), ".blk", "in-the-hole").at(0);
    FlipBit(file, ReadFile(file).find("in-the-hole"));
    nats_.StartAll();
  }

  std::string Readiness(size_t node) { return Fetch(nodes_[node]->url() + "readyz"); }

  Relay relay_;
};

TEST_F(CatchUpFaults, ANodeKeepsWhatHasArrivedThoughEveryConnectionBreaksWithinAnEntry) {
  WriteMegabytes(3);
  relay_.Start(nats_.port(0), {.bytes_per_connection = 1'200'000});
  Serve(1, {"--nats", relay_.url()});
  EXPECT_EQ(Must(On(1).GetStats()).store_digest(), Must(On(0).GetStats()).store_digest());
}

TEST_F(CatchUpFaults, ANodeCatchesUpOverASlowLink) {
  if (Rounds(0, 1) == 0) GTEST_SKIP() << "./dev soak runs this.";
  for (const auto& [megabytes, megabits] : {std::pair(18, 20), std::pair(3, 1)}) {
    nodes_[1].reset();
    WriteMegabytes(megabytes);
    relay_.Start(nats_.port(0), {.bytes_per_second = megabits * 125'000});
    const absl::Time start = absl::Now();
    Launch(1, {"--nats", relay_.url()});
    nodes_[1]->address();
    fmt::print("{} MB over {} Mbit/s: {:.1f} s.\n", megabytes, megabits,
               absl::ToDoubleSeconds(absl::Now() - start));
    EXPECT_EQ(Must(On(1).GetStats()).group().position(), Must(On(0).GetStats()).group().position());
  }
}

TEST_F(CatchUpFaults, ANodeThatHasSeenHowFarBehindItIsDoesNotTurnReadyWhenNatsFails) {
  WriteMegabytes(3);
  relay_.Start(nats_.port(0), {.bytes_per_connection = 100'000});
  Launch(1, {"--nats", relay_.url(), "--http-listen", "127.0.0.1:0"});
  EXPECT_TRUE(Logs(1, "Nothing is applied"));
  relay_.Start(nats_.port(0), {.bytes_per_connection = 100'000});  // Time to turn ready.
  EXPECT_THAT(Readiness(1), Says("status 503"));
  relay_.Start(nats_.port(0));
  nodes_[1]->address();
  ExpectAsTheSingleServer({1});
}

TEST_F(CatchUpFaults, PastItsMaxLagANodeIsNotReadyButStillAnswers) {
  Serve(0, {"--http-listen", "127.0.0.1:0"});
  Serve(1, {"--http-listen", "127.0.0.1:0", "--max-lag", "1s"});
  EXPECT_THAT(Readiness(1), Says("status 200"));
  nats_.Kill(0);
  EXPECT_TRUE(Eventually([&] { return !Must(On(1).Serves(/*writes=*/false)); }));
  EXPECT_THAT(Readiness(1), Says("--max-lag", "status 503"));
  EXPECT_THAT(Readiness(0), Says("status 200"));
  EXPECT_EQ(Must(On(1).Recommend({})).items_size(), 6);
  nats_.StartAll();
  EXPECT_TRUE(Eventually([&] { return Must(On(1).Serves(/*writes=*/false)); }));
}

TEST_F(CatchUpFaults, AServerWithoutTheLogIsNotBelievedWhileTheOtherIsDown) {
  NatsCluster stray(1);
  stray.StartAll();
  nats_.Kill(0);
  const Arguments both = {"--nats", nats_.urls() + "," + stray.urls()};
  Launch(2, both);
  Serve(1, both);
  EXPECT_THAT(nodes_[1]->err(), AllOf(Says("1 of the 2 in --nats"), Not(Says("is gone"))));
  EXPECT_TRUE(stray.Ask("INFO").contains("error")) << "The new node founded a second group.";
  nats_.StartAll();
  const absl::Time start = absl::Now();
  EXPECT_TRUE(Logs(1, "Following the log again"));
  fmt::print("Found the log in {:.1f} s.\n", absl::ToDoubleSeconds(absl::Now() - start));
  Both(1, {"stock", "STOVE", "--out"});
  nodes_[2]->address();
  ExpectAsTheSingleServer({0, 1, 2});
}

TEST_F(CatchUpFaults, AHoleSendsANewNodeToASnapshotAndAnOldOneToItsPeer) {
  MakeHole();
  const absl::Time start = absl::Now();
  Launch(2);
  EXPECT_THAT(Refusal(1), AllOf(Says("has a hole", "empty --data-dir"), Not(Says("Serving gRPC"))));
  nodes_[2]->address();
  fmt::print("Filled in {:.1f} s.\n", absl::ToDoubleSeconds(absl::Now() - start));
  EXPECT_THAT(nodes_[2]->err(), Says("peer's snapshot"));
  Serve(2);
  Both(2, {"stock", "STOVE", "--out"});
  ExpectAsTheSingleServer({0, 2});
}

TEST_F(CatchUpFaults, ANodeBeforeAHoleKeepsItsFolderIfNoPeerIsPastIt) {
  MakeHole();
  nodes_[0].reset();
  Launch(1);
  EXPECT_TRUE(Logs(1, "has a hole"));
  EXPECT_THAT(nodes_[1]->err(), AllOf(Says("last copy", "--refound"), Not(Says("empty"))));
  EXPECT_EQ(CliOn({1}, {"health", "--reads-only"}).status, 1);
  Refound({0, 1});
  ExpectAsTheSingleServer({2, 3});
}

TEST_F(CatchUpFaults, AFullNatsIsNamedAndWritesGoOnOnceItHasRoom) {
  nats_.Start(0, {"--config", scratch_.Write("nats.conf", "jetstream { max_file_store: 2048 }")});
  const auto write = [&] { return CliOn({0}, {"stock", std::string(250, 'p'), "--out"}); };
  Finished refused;
  EXPECT_TRUE(Eventually([&] { return (refused = write()).status != 0; }));
  EXPECT_THAT(refused.err, Says("NATS has no room", "max_file_store", "safe to send again"));
  EXPECT_THAT(nodes_[0]->err(), Says("NATS has no room"));
  nats_.Start(0, {"--config", scratch_.Write("nats.conf", "jetstream { max_file_store: 1MB }")});
  EXPECT_TRUE(Eventually([&] { return write().status == 0; }));
}

// libnats 3.4 then uses the subscription after freeing it. `./dev sanitize` makes that surer to
// show.
TEST(NatsFaults, SubscriptionsEndAndConnectionsCloseWhileLargeMessagesArrive) {
  NatsCluster server(1);
  server.StartAll();
  const std::unique_ptr<Nats> nats = server.Connect();
  const std::string large(900'000, 'x');
  for (int round = 0; round < Rounds(150, 1'500); ++round) {
    const std::string inbox = Nats::NewInbox();
    const Nats::Subscription answers = Must(nats->Subscribe(inbox));
    for (int message = 0; message < 3; ++message) Must(nats->Publish(inbox, large));
    ASSERT_EQ(Must(answers.Next(absl::Seconds(30))).value().data.size(), large.size());
    std::this_thread::sleep_for(std::chrono::microseconds(round % 50 * 20));
    if (round % 50 == 49) nats->Disconnect();
  }
}

}  // namespace
}  // namespace rosenets
