// Tunings, catalog changes and merges in a group.

#include <deque>

#include "absl/time/clock.h"

#include "core/tune/tuning.h"
#include "server/group/log.h"
#include "tests/harness/live_group.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

class GroupCommands : public LiveGroup {
 protected:
  GroupCommands() : LiveGroup(1) {
    nats_.StartAll();
    Start();
  }

  void Fill(size_t node) {
    const auto orders = BatchOf(OrdersOfPassingFashions());
    Must(client_->RecordPurchases(orders));
    Must(On(node).RecordPurchases(orders));
  }

  void ExpectListsAsTheSingleServer(const std::vector<size_t>& nodes, const std::string& customer) {
    ExpectAsTheSingleServer(nodes);
    const Arguments question = {"recommend", "--customer", customer};
    for (const size_t node : nodes) EXPECT_EQ(AskOn(node, question), Ask(question)) << node;
  }

  Arguments Parents() const {
    return {"catalog",
            scratch_.Write("p.csv", "sku,title,parent_id\nTENT-2P,Tent,CAMP\nSTOVE,Stove,CAMP\n")};
  }
};

TEST_F(GroupCommands, OneNodeTunesAndEveryNodeGivesTheSameLists) {
  Serve(0);
  Serve(1);
  Fill(0);
  EXPECT_EQ(Both(0, {"tune"})["adopted"], true);
  Serve(2);
  ExpectListsAsTheSingleServer({0, 1, 2}, "c5");
  EXPECT_EQ(AskOn(1, {"recommend", "--customer", "c5"})["tuned"], true);
  Both(1, {"tune", "--off"});
  ExpectListsAsTheSingleServer({0, 1, 2}, "c5");
}

TEST_F(GroupCommands, OfTwoTuningsThatReplaceTheSameOneTheFirstInTheLogWins) {
  Serve(0);
  const std::unique_ptr<Nats> nats = nats_.Connect();
  const Log log(nats.get(), {});
  for (const uint64_t sender : {1, 2}) {
    Tuning tuning;
    tuning.orders = 100 * sender;
    Command command = SetTuning{EncodeTuning(tuning), /*replaces=*/0, absl::Now()};
    Must(log.Append(Must(log.Describe()).identity.group,
                    EncodeEntry({.serial = {sender, 1}, .rest = EncodeCommands({{&command}})})));
  }
  Serve(1);
  AwaitPositionOf(1, 0);
  for (const size_t node : {0, 1}) {
    EXPECT_EQ(Must(On(node).GetStats()).group().position(), 2);
    EXPECT_EQ(Must(On(node).GetStats()).tuning().orders(), 100);
  }
}

TEST_F(GroupCommands, ParentsHiddenProductsAndMergesReachEveryNode) {
  Serve(0);
  Serve(1);
  Both(0, {"import", Sample("clean.csv")});
  Both(1, Parents());
  Both(0, {"hide", "00731"});
  Both(1, {"merge", "b@example.com", "bee"});
  Serve(2);
  ExpectListsAsTheSingleServer({0, 1, 2}, "bee");
  EXPECT_THAT(ProductsIn(AskOn(2, {"recommend", "--customer", "bee"})), ElementsAre("MAT-R4"));
  EXPECT_EQ(Both(2, {"forget", "bee"})["orders"], 2);
  ExpectListsAsTheSingleServer({0, 1, 2}, "bee");
}

TEST_F(GroupCommands, OnlyOneNodeTunesAtATimeAndTheOthersWaitIfItDies) {
  for (size_t node = 0; node < 3; ++node) Serve(node, {"--tune", "auto"});
  Fill(0);
  const auto tunings = [&] {
    return std::ranges::count_if(nodes_, [](const auto& node) {
      return node && node->err().find("Starting a tuning") != std::string::npos;
    });
  };
  for (size_t node = 0; node < 3; ++node)
    EXPECT_TRUE(Eventually([&] { return Must(On(node).GetStats()).tuned(); }));
  EXPECT_EQ(tunings(), 1);

  // A node takes the lease, and is never heard of again.
  const std::unique_ptr<Nats> nats = nats_.Connect();
  const Log log(nats.get(), {});
  absl::SleepFor(absl::Seconds(1));  // For the real lease to be given back.
  Command lease = LeaseTuning{.node = 7};
  Must(log.Append(Must(log.Describe()).identity.group,
                  EncodeEntry({.serial = {7, 1}, .rest = EncodeCommands({{&lease}})})));
  std::vector<Order> more = OrdersOfPassingFashions(400);
  for (Order& order : more) order.order_id += "-more";
  Must(On(0).RecordPurchases(BatchOf(more)));
  for (size_t node = 0; node < 3; ++node)
    EXPECT_TRUE(Logs(node, "died or was cut off during a tuning"));
  EXPECT_EQ(Must(On(1).GetStats()).tuning().orders(), 2'200);
  EXPECT_GT(AskOn(1, {"tune"})["orders"], 2'200);
}

}  // namespace
}  // namespace rosenets
