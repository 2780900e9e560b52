#include <future>

#include "storage/store/store.h"
#include "tests/harness/live_group.h"
#include "tests/harness/memory_shop.h"
#include "tests/harness/relay.h"
#include "tests/harness/shopper.h"

namespace rosenets {
namespace {

using Batch = Shopper::Batch;

class GroupFaults : public LiveGroup {
 protected:
  GroupFaults() : LiveGroup(3) {}

  void TearDown() override {
    if (HasFailure()) fmt::print("The relay: {}\nNATS 0: {}\n", relay_.err(), nats_.log(0));
  }

  // Stopping the relay cuts node 2 off in silence; what it held back arrives when it goes on.
  Arguments ThroughRelay() {
    relay_.Start(nats_.port(0));
    return {"--nats", relay_.url(), "--nats-replicas", "3"};
  }

  void ExpectWritesGoOn() {
    for (const Shopper& shopper : shoppers_) EXPECT_TRUE(shopper.GoesOn());
  }

  void KillANode(size_t node) {
    nodes_[node].reset();
    ExpectWritesGoOn();
    Serve(node);
  }

  void KillTheLeader() {
    const size_t leader = nats_.AwaitLeader();
    nats_.Kill(leader);
    ExpectWritesGoOn();
    nats_.Start(leader);
  }

  void CutANodeOff() {
    relay_.Signal(SIGSTOP);
    EXPECT_TRUE(Eventually([&] { return Must(On(2).GetStats()).group().lag_seconds() > 1; }));
    EXPECT_EQ(Must(On(2).Recommend({})).items_size(), 10);
    EXPECT_TRUE(shoppers_[0].GoesOn());
    relay_.Signal(SIGCONT);
    EXPECT_EQ(relay_.err(), "");
  }

  // Sends two versions of one order to two nodes at once, and the winner to the single server.
  void Contest(const std::string& id) {
    const auto version = [&](size_t node) {
      return BatchOf({{id, "rivals", absl::UnixEpoch(), {{"p" + std::to_string(node)}}}});
    };
    const auto wins = [&](size_t node) {
      Client client({.servers = AddressesOf({node}), .patience = absl::Seconds(60)});
      return Must(client.RecordPurchases(version(node))).rejections().empty();
    };
    std::future<bool> other = std::async(std::launch::async, wins, 1);
    const bool first_won = wins(0);
    EXPECT_NE(first_won, other.get());
    Must(client_->RecordPurchases(version(first_won ? 0 : 1)));
  }

  Relay relay_;
  std::deque<Shopper> shoppers_;
};

TEST_F(GroupFaults, NoOrderIsLostOrDoubledWhileNodesAndTheLeaderDieOneIsCutOffAndOneJoins) {
  Start();
  const Arguments age = {"--nats-max-age", "2m"};  // So the soak's later nodes join by snapshot.
  Launch(0, age);
  Launch(1, age);
  Launch(2, age + ThroughRelay());
  nats_.StartAll();
  for (size_t node = 0; node < 3; ++node) {
    nodes_[node]->address();
    shoppers_.emplace_back(AddressesOf({node, (node + 1) % 3, (node + 2) % 3}), node);
  }
  EXPECT_EQ(nats_.Ask("INFO")["config"]["num_replicas"], 3);
  EXPECT_THAT(nodes_[0]->err(), Not(Says("has one replica")));
  int snapshots = 0;
  for (int round = 0; round < Rounds(1, 20); ++round) {
    SCOPED_TRACE(round);
    ExpectWritesGoOn();
    KillANode(round % 2);
    for (int i = 0; i < 10; ++i) Contest(fmt::format("{}-{}", round, i));
    CutANodeOff();
    KillTheLeader();
    ASSERT_TRUE(Eventually([&] { return Must(On(2).GetStats()).write_fault().empty(); }))
        << Must(On(2).GetStats()).write_fault();
    nodes_[3].reset();
    std::filesystem::remove_all(FolderOf(3));
    Serve(3);
    snapshots += nodes_[3]->err().find("peer's snapshot") != std::string::npos ? 1 : 0;
  }

  uint64_t accepted = 0;
  uint64_t sent = 0;
  PurchaseStream single(client_.get(), [&](const Batch& /*batch*/, const auto& response) {
    sent += response.accepted();
  });
  for (Shopper& shopper : shoppers_) {
    for (const Batch& batch : shopper.Finish()) Must(single.Send(batch));
    accepted += shopper.accepted();
  }
  Must(single.Flush());
  EXPECT_LE(accepted, sent);  // One whose acknowledgement was lost comes back as a duplicate.
  ExpectAsTheSingleServer({0, 1, 2, 3});
  EXPECT_TRUE(Eventually([&] { return CliOn({0, 1, 2, 3}, {"group"}).status == 0; }));
  fmt::print("{} orders, position {}, {} snapshots.\n", sent,
             Must(On(0).GetStats()).group().position(), snapshots);
}

TEST_F(GroupFaults, WithoutAQuorumReadsGoOnAndAWriteFailsAndIsSafeToSendAgain) {
  nats_.StartAll();
  Serve(0);
  AskOn(0, {"import", Sample("clean.csv")});
  const size_t leader = nats_.AwaitLeader();
  nats_.Kill((leader + 1) % 3);
  nats_.Kill((leader + 2) % 3);
  const auto order = BatchOf(Baskets({{"a", "b"}}));
  EXPECT_THAT(Outcome(On(0).RecordPurchases(order)), Says("UNAVAILABLE", "safe to send again"));
  EXPECT_EQ(Must(On(0).Recommend({})).items_size(), 6);

  nats_.Kill(leader);
  Serve(0, {"--http-listen", "127.0.0.1:0"});
  EXPECT_THAT(Fetch(nodes_[0]->url() + "readyz"), Says("status 200"));
  EXPECT_THAT(
      Fetch(nodes_[0]->url() + "metrics"),
      AllOf(Says("\nrosenets_log_lag_seconds "), Not(Says("rosenets_log_lag_seconds 0\n"))));
  EXPECT_THAT(CliOn({0}, {"health"}).err, Says("Cannot connect to NATS"));
  nats_.StartAll();
  Must(Client({.servers = AddressesOf({0}), .patience = absl::Seconds(60)}).RecordPurchases(order));
  EXPECT_EQ(AskOn(0, {"stats"})["orders"], 8);
}

TEST_F(GroupFaults, EachNatsServerInTurnIsReplacedByAnEmptyOneOfItsName) {
  nats_.StartAll();
  Start();
  Serve(0);
  Client retrying({.servers = AddressesOf({0}), .patience = absl::Seconds(60)});
  for (int round = 0; round < Rounds(1, 3); ++round) {
    const auto order = BatchOf({{std::to_string(round), "ann", absl::UnixEpoch(), {{"a"}}}});
    Must(client_->RecordPurchases(order));
    Must(retrying.RecordPurchases(order));
    const size_t server = Rounds((nats_.AwaitLeader() + 1) % 3, round);
    nats_.Kill(server);
    std::filesystem::remove_all(nats_.folder(server));
    nats_.Start(server);
    EXPECT_TRUE(Eventually([&] { return AnyFileHolds(nats_.folder(server), "ann"); }));
    nats_.AwaitLeader();
  }
  Serve(1);
  EXPECT_THAT(nodes_[1]->err(), Not(Says("snapshot")));
  ExpectAsTheSingleServer({0, 1});
}

class LogFaults : public LiveGroup {
 protected:
  LogFaults() : LiveGroup(1) {
    nats_.StartAll();
    Serve(0);
    AskOn(0, {"import", Sample("clean.csv")});
  }

  void ExpectStoppedBecause(const std::string& cause, const std::string& digest) {
    EXPECT_TRUE(Logs(0, cause)) << nodes_[0]->err();
    EXPECT_THAT(CliOn({0}, {"stock", "STOVE", "--out"}).err, Says(cause));
    EXPECT_TRUE(Eventually([&] { return CliOn({0}, {"health"}).status == 1; }));
    EXPECT_EQ(CliOn({0}, {"health", "--reads-only"}).status, 0);
    EXPECT_EQ(Must(On(0).GetStats()).store_digest(), digest);
  }
};

TEST_F(LogFaults, ANodeStopsApplyingWhenTheLogIsCreatedAgain) {
  const std::string digest = Must(On(0).GetStats()).store_digest();
  EXPECT_EQ(nats_.Ask("DELETE")["success"], true);
  Serve(1);
  for (const char* product : {"a", "b", "c"}) AskOn(1, {"stock", product, "--in", "--create"});
  ExpectStoppedBecause("created again", digest);
  Refound({0, 1});
  EXPECT_EQ(AskOn(3, {"stats"})["orders"], 7);
  EXPECT_EQ(AskOn(3, {"stats"})["catalog_products"], 3);
}

TEST_F(LogFaults, ANodeStopsApplyingWhenTheLogLostItsTailAndGrewAgain) {
  nats_.SaveFiles();
  AskOn(0, {"stock", "lost", "--in", "--create"});
  const std::string digest = Must(On(0).GetStats()).store_digest();
  nodes_[0].reset();
  nats_.PutFilesBack();
  Serve(1);
  for (const char* product : {"a", "b", "c"}) AskOn(1, {"stock", product, "--in", "--create"});
  Serve(0);
  ExpectStoppedBecause("lost its tail", digest);
  nats_.Kill(0);  // It remembers, when it can no longer see for itself.
  Serve(0);
  ExpectStoppedBecause("lost its tail", digest);
}

TEST_F(LogFaults, ALogThatIsGoneIsFoundedAgain) {
  if (Rounds(0, 1) == 0) GTEST_SKIP() << "./dev soak runs this.";
  const std::string digest = Must(On(0).GetStats()).store_digest();
  EXPECT_EQ(nats_.Ask("DELETE")["success"], true);
  ExpectStoppedBecause("is gone", digest);
  Refound({0});
  EXPECT_EQ(Must(On(3).GetStats()).store_digest(), digest);
}

TEST_F(LogFaults, ANodeThatIsNotYetFilledStaysUnreadyWithoutNats) {
  const uint64_t group = std::stoull(Must(On(0).GetStats()).group().id(), nullptr, 16);
  Must(Must(Store::Open(Must(Folder::Claim(FolderOf(1), {})), {}))
           ->Apply({}, LogState{.group = group, .joined_at = 1}));
  nats_.Kill(0);
  Launch(1);
  EXPECT_TRUE(Logs(1, "Cannot connect to NATS"));
  EXPECT_EQ(CliOn({1}, {"health", "--reads-only"}).status, 1);
  nats_.StartAll();
  nodes_[1]->address();
  EXPECT_EQ(AskOn(1, {"stats"})["orders"], 7);
}

TEST_F(LogFaults, AStoreOfAnotherGroupIsRefusedEvenIfNatsComesUpLater) {
  Serve(1, {"--nats-stream", "other"});
  nats_.Kill(0);
  Serve(1);
  nats_.StartAll();
  ASSERT_TRUE(Eventually([&] { return !nodes_[1]->Running(); }));
  EXPECT_THAT(nodes_[1]->err(), Says("belongs to the group"));
}

TEST_F(LogFaults, ANodeLeavesANatsServerThatCannotReachTheLog) {
  NatsCluster isolated(3);
  isolated.Start(0, {"--trace"});
  nats_.Kill(0);
  Launch(0, {"--nats", nats_.urls() + ",nats://127.0.0.1:" + isolated.port(0)});
  ASSERT_TRUE(
      Eventually([&] { return isolated.log(0).find("rosenets-server") != std::string::npos; }));
  nats_.StartAll();
  EXPECT_TRUE(Eventually([&] { return CliOn({0}, {"stock", "STOVE", "--out"}).status == 0; }));
}

}  // namespace
}  // namespace rosenets
