// Never change these logs. A fixture has the stream's description, then a message a line in
// base 64.

#include <set>
#include <sstream>

#include "absl/strings/escaping.h"

#include "server/group/log.h"
#include "tests/harness/format3_shop.h"
#include "tests/harness/live_group.h"
#include "tests/harness/test_store.h"

namespace rosenets {
namespace {

class RecordedLog : public LiveGroup {
 protected:
  RecordedLog() : LiveGroup(1) { nats_.StartAll(); }

  // Has node 0 apply it. Returns which kinds of command it holds.
  std::set<size_t> Replay(const std::string& name) {
    std::istringstream lines(ReadFile(ROSENETS_SOURCE_DIR "/tests/fixtures/" + name));
    std::string line;
    std::getline(lines, line);
    nats_.CreateLog(line);
    const std::unique_ptr<Nats> nats = nats_.Connect();
    std::set<size_t> kinds;
    std::string bytes;
    for (std::string message; std::getline(lines, line) && absl::Base64Unescape(line, &message);) {
      Must(Log(nats.get(), {}).Append(1, message));
      const std::optional<std::string_view> part = DecodePart(message);
      bytes += part ? *part : Must(DecodeEntry(message)).rest;
      if (part) continue;
      const LoggedCommands logged = Must(DecodeAnyCommands(std::exchange(bytes, {}), 3));
      for (const Command& command : logged.commands) kinds.insert(command.index());
    }
    Serve(0);
    return kinds;
  }
};

// The digests are those that the releases which wrote the logs gave. It has orders on both sides of
// every limit.
TEST_F(RecordedLog, OfFormat1) {
  EXPECT_EQ(Replay("log-format-1.txt").size(), 5);
  const v1::GetStatsResponse stats = Must(On(0).GetStats());
  EXPECT_EQ(stats.orders(), 7);
  EXPECT_EQ(stats.digest(), "5f66f08cea512e09");
  EXPECT_EQ(stats.group().log_format(), 1);
}

TEST_F(RecordedLog, OfFormat2WithEveryKindOfCommand) {
  EXPECT_EQ(Replay("log-format-2.txt").size(), 9);
  const v1::GetStatsResponse stats = Must(On(0).GetStats());
  EXPECT_EQ(stats.orders(), 2203);
  EXPECT_EQ(stats.digest(), "c89c3cf5e658b511");
  EXPECT_THAT(Must(On(0).Verify()).differences(), IsEmpty());
}

// It has webhooks and exports of both platforms, with deletions, a new email and erased visitors.
TEST_F(RecordedLog, OfFormat3) {
  EXPECT_EQ(Replay("log-format-3.txt").size(), 6);
  const v1::GetStatsResponse stats = Must(On(0).GetStats());
  EXPECT_EQ(stats.orders(), 2210);
  EXPECT_EQ(stats.digest(), "13d0326787d27c05");
  EXPECT_EQ(stats.group().log_format(), 3);
  EXPECT_THAT(Must(On(0).Verify()).differences(), IsEmpty());
}

TEST_F(RecordedLog, OfFormat3WithEmailsInSeveralSpellings) {
  Replay("format-3/log.txt");
  Client client = On(0);
  ExpectFormat3Shop(client);
}

TEST_F(RecordedLog, IsServedButNotWrittenToUntilItIsUpgraded) {
  Replay("format-3/log.txt");
  Serve(1);
  const auto order = BatchOf({{"new", "ann", {}, {{"LAMP"}}}});
  const uint64_t end = Must(On(0).GetStats()).group().position();
  EXPECT_THAT(Outcome(On(0).RecordPurchases(order)),
              Says("UNAVAILABLE", "format 3", "rosenets group --upgrade"));
  EXPECT_THAT(ProductsIn(AskOn(0, {"recommend"})), Contains("STOVE"));
  EXPECT_THAT(CliOn({0, 1, 2}, {"group", "--upgrade"}).err, Says("not upgraded"));
  EXPECT_EQ(nats_.Ask("INFO")["state"]["last_seq"], end);

  const json group = ParsedOutput(CliOn({0, 1}, {"group", "--upgrade", "--json"}));
  EXPECT_EQ(json({group["compared"], group["nodes"][1]["log_format"]}), json({true, 4}));
  EXPECT_EQ(Must(On(1).RecordPurchases(order)).accepted(), 1);
  EXPECT_THAT(nodes_[1]->err(), Not(Says("snapshot")));
  Serve(2);
  EXPECT_EQ(AskOn(2, {"customer", "ann"})["orders"].size(), 1);
}

// As if the old release had applied some entries on one node, and this release on the others.
TEST_F(RecordedLog, AtTheUpgradeANodeWhoseStoreDiffersTakesASnapshot) {
  Replay("format-3/log.txt");
  Serve(1);
  Serve(2);
  nodes_[0].reset();
  Command only_here = RecordOrders{{OrderOf("ann", "1", 100, {{"LAMP"}})}, absl::Now()};
  Must(Must(Store::Open(Must(Folder::Claim(FolderOf(0), {})), {}))->Apply({{&only_here}}));
  Serve(0);
  nodes_[2].reset();  // It misses the upgrade.

  const json group = ParsedOutput(CliOn({0, 1}, {"group", "--upgrade", "--json"}));
  EXPECT_EQ(group["compared"], true);
  EXPECT_THAT(nodes_[1]->err(), Says("Replaced the store"));
  EXPECT_THAT(nodes_[0]->err(), Not(Says("Replaced the store")));
  AskOn(1, {"stock", "LAMP", "--out"});
  Serve(2);
  Serve(3);  // It is new, and reads the log from its start.
  EXPECT_TRUE(Logs(2, "Replaced the store") && Logs(3, "Replaced the store"));
  EXPECT_TRUE(Eventually([&] { return CliOn({0, 1, 2, 3}, {"group"}).status == 0; }));
  Serve(1);
  for (const size_t node : {0, 1, 2, 3})
    EXPECT_EQ(AskOn(node, {"customer", "ann"})["orders"].size(), 1) << node;
}

}  // namespace
}  // namespace rosenets
