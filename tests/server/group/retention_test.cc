// A group's retention is the group's, and no node's.

#include "absl/time/clock.h"

#include "server/group/log.h"
#include "tests/harness/live_group.h"

namespace rosenets {
namespace {

class GroupRetention : public LiveGroup {
 protected:
  GroupRetention() : LiveGroup(1) { nats_.StartAll(); }

  // Of 1, 50, 100 and 200 days ago.
  void ImportFourOrders(size_t node) {
    std::string rows;
    for (const int days : {1, 50, 100, 200})
      rows += fmt::format("{0},ann,p{0},{1}\n", days, time(nullptr) - days * 86'400);
    AskOn(node, Import(rows));
  }

  uint64_t OrdersOn(size_t node) { return Must(On(node).GetStats()).orders(); }

  // As a node would that sweeps with that retention. Node 0 has applied it on return.
  void PublishSweep(int days) {
    const std::unique_ptr<Nats> nats = nats_.Connect();
    const Log log(nats.get(), {});
    Command sweep = ExpireOrders{CutoffAt(absl::Now(), days)};
    const uint64_t position = Must(
        log.Append(Must(log.Describe()).identity.group,
                   EncodeEntry({.serial = {7, ++sweeps_}, .rest = EncodeCommands({{&sweep}})})));
    AskOn(0, {"recommend", "--min-position", std::to_string(position)});
  }

  uint64_t sweeps_ = 0;
};

TEST_F(GroupRetention, ANodeWithAnotherIsRefusedAndDeletesNothing) {
  Serve(0);
  ImportFourOrders(0);
  EXPECT_THAT(Refusal(1, {"--retention", "30"}), Says("keeps every order", "Leave the flag out"));
  Serve(1);
  PublishSweep(30);
  EXPECT_EQ(OrdersOn(0), 4);
  EXPECT_EQ(OrdersOn(1), 4);
  EXPECT_FALSE(Must(On(0).GetStats()).has_retention_cutoff());
}

TEST_F(GroupRetention, TheFounderSetsItAndANodeWithoutTheFlagTakesIt) {
  Serve(0, {"--retention", "150"});
  ImportFourOrders(0);
  EXPECT_THAT(Refusal(1, {"--retention", "0"}), Says("keeps orders for 150 days"));
  Serve(1, {"--retention", "150"});
  const uint64_t position = Must(On(1).GetStats()).group().position();
  Serve(2);
  EXPECT_EQ(Must(On(2).GetStats()).group().position(), position + 1) << "It did not sweep.";
  EXPECT_THAT(CliOn({2}, {"stats"}).out, Says("150 days"));
  PublishSweep(30);
  EXPECT_EQ(OrdersOn(0), 3);
}

TEST_F(GroupRetention, AChangeSaysHowManyOrdersWillGoAndWaitsToBeTold) {
  Serve(0, {"--retention", "365"});
  Serve(1);
  ImportFourOrders(0);
  const Finished asked = CliOn({0, 1}, {"group", "--retention", "075"});
  EXPECT_EQ(asked.status, 1);
  EXPECT_THAT(asked.err, Says("75 days deletes 2 of the group's 4 orders", "--delete-orders"));
  EXPECT_EQ(OrdersOn(0), 4);
  EXPECT_THAT(CliOn({0, 1}, {"group", "--retention", "75", "--delete-orders"}).out,
              Says("75 days", "deleted 2 older orders"));
  AwaitPositionOf(0, 1);
  EXPECT_EQ(OrdersOn(1), 2);
  EXPECT_THAT(Refusal(0, {"--retention", "365"}), Says("keeps orders for 75 days"));

  EXPECT_EQ(AskOn(1, {"group", "--retention", "0"})["nodes"][0]["retention_days"], 0);
  Serve(0, {"--retention", "0"});
  EXPECT_THAT(CliOn({0}, {"group", "--retention", "36501"}).err, Says("the limit is 36500"));
  Start();
  EXPECT_THAT(Cli({"group", "--retention", "5"}).err, Says("single server"));
}

TEST_F(GroupRetention, ALogThatNeverHadOneTakesItWithItsUpgrade) {
  nats_.CreateLog("RoseNets 1 shop 1 0");
  EXPECT_THAT(Refusal(0, {"--retention", "75"}),
              Says("Leave the flag out", "group --retention 75"));
  Serve(0);
  AskOn(0, {"group", "--upgrade", "--retention", "75"});
  Serve(0, {"--retention", "75"});
  EXPECT_EQ(AskOn(0, {"stats"})["retention_days"], 75);
}

}  // namespace
}  // namespace rosenets
