// Founding a new group from the nodes of one that cannot go on.

#include "server/group/log.h"
#include "tests/harness/damage.h"
#include "tests/harness/live_group.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

class Refounding : public LiveGroup {
 protected:
  Refounding() : LiveGroup(1) {
    nats_.StartAll();
    Start();
  }

  // What `write` has node 0 acknowledge is lost from the log, and node 1 never sees it.
  void LoseTail(const std::function<void()>& write) {
    AwaitPositionOf(0, 1);
    nodes_[1].reset();
    nats_.SaveFiles();
    write();
    nodes_[0].reset();
    nats_.PutFilesBack();
    Serve(1);
  }

  void AwaitAgeing() {
    EXPECT_TRUE(Eventually([&] { return nats_.Ask("INFO")["state"]["messages"] == 0; }));
  }

  Arguments Catalog(const std::string& text) const {
    return {"catalog", scratch_.Write("c.csv", text)};
  }
};

TEST_F(Refounding, AfterALostTailTheNewGroupHasAllThatEitherNodeAcknowledged) {
  Serve(0);
  Serve(1);
  Both(0, {"import", Sample("clean.csv")});
  Both(0, Catalog("sku,title,category\nSTOVE,Stove,cooking\nMAT-R4,Mat,sleeping\n"));
  Both(0, {"stock", "MAT-R4", "TENT-2P", "--out"});
  Both(0, {"merge", "b@example.com", "b-at-the-till"});
  LoseTail([&] {
    Both(0, Import("only-0,ann,STOVE,1700000000\n"));
    Both(0, {"forget", "b-at-the-till"});
    Both(0, {"merge", "ann", "a@example.com"});
    Both(0, {"stock", "STOVE", "GAS-230", "--out"});
    Both(0, {"stock", "MAT-R4", "--in"});
    const auto cancellation =
        BatchOf({{.order_id = "1006", .customer_id = "c@example.com", .cancelled = true}});
    Must(client_->RecordPurchases(cancellation));
    Must(On(0).RecordPurchases(cancellation));
  });
  for (int order = 0; order < 7; ++order)
    Both(1, Import(fmt::format("only-1-{},bob,TENT-2P,1700000000\n", order)));
  Both(1, {"merge", "bob", "c@example.com"});
  Both(1, Catalog("sku,title\nSTOVE,A better stove\n"));
  Both(1, {"stock", "GAS-230", "--in"});
  Both(1, {"hide", "00731"});
  Both(1, {"tune", "--off"});
  Serve(0);
  EXPECT_THAT(nodes_[0]->err(), AllOf(Says("lost its tail", "--refound"), Not(Says("empty"))));

  nodes_[0].reset();
  const auto files = FilesUnder(FolderOf(0));
  Refound({1, 0});
  ExpectAsTheSingleServer({2, 3});
  EXPECT_THAT(nodes_[2]->err(), AllOf(Says("added 2 orders"), Not(Says("products differ"))));
  EXPECT_EQ(FilesUnder(FolderOf(0)), files);
  EXPECT_FALSE(AnyFileHolds(FolderOf(2), "b@example.com"));
  Both(3, Import("later,ann,GAS-230,1700000001\n"));
  ExpectAsTheSingleServer({2, 3});
}

TEST_F(Refounding, WhereNothingSaysWhichStoreIsRightItIsCautiousAndSaysSo) {
  Start({}, "0");
  Ask(Import("1,ann,first,1700000000\n"));
  const Arguments same_time = {"--as-of", "2025-03-01T12:00:00Z"};
  Ask(Catalog("sku,title,stock\nSTOVE,Stove,1\n") + same_time);
  Start({}, "1");
  Ask(Import("1,ann,second,1700000000\n"));
  Ask(Catalog("sku,stock\nSTOVE,0\n") + same_time);
  Stop();
  Refound({0, 1});
  EXPECT_THAT(nodes_[2]->err(),
              Says("1 order ids have different contents", "catalog again: STOVE."));
  Start();
  Ask(Import("1,ann,first,1700000000\n"));
  Ask(Catalog("sku,title\nSTOVE,Stove\n"));
  Ask({"stock", "STOVE", "--out"});
  ExpectAsTheSingleServer({2, 3});
}

TEST_F(Refounding, ARunningAMissingAndADamagedFolderAreRefusedAndSoIsOverwriting) {
  Serve(0);
  Both(0, {"import", Sample("clean.csv")});
  EXPECT_THAT(Refusal(2, {"--refound", FolderOf(0)}), Says("in use"));
  nodes_[0]->Signal(SIGTERM);
  nodes_[0]->Wait();
  EXPECT_THAT(Refusal(0, {"--refound", FolderOf(0)}), Says("Give --data-dir a new one"));
  EXPECT_THAT(Refusal(2, {"--refound", FolderOf(0) + "," + FolderOf(1)}), Says("holds no store"));
  EXPECT_THAT(Refusal(2, {"--refound", FolderOf(0)}), Says("another --nats-stream"));
  Serve(2, {"--refound", FolderOf(0), "--nats-stream", "anew"});
  EXPECT_THAT(Refusal(2, {"--refound", FolderOf(0), "--nats-stream", "anew"}),
              Says("already holds a store", "--refound"));
  Serve(2, {"--nats-stream", "anew"});
  ExpectAsTheSingleServer({2});

  FlipBit(TablesOf(FolderOf(0), "default").at(0), 20);
  EXPECT_THAT(Refusal(3, {"--refound", FolderOf(0), "--nats-stream", "damaged"}),
              Says("is damaged", "--salvage"));
  Start({"--salvage", FolderOf(0)}, "1");
  Stop();
  Serve(3, {"--refound", FolderOf(1), "--nats-stream", "salvaged"});
}

TEST_F(Refounding, TheLastCopyIsNeverToldToEmptyItself) {
  Serve(0, {"--nats-max-age", "1s"});
  Serve(1);
  Both(1, {"import", Sample("clean.csv")});
  nodes_[1].reset();
  AskOn(0, {"stock", "STOVE", "--out"});
  nodes_[0].reset();
  AwaitAgeing();
  EXPECT_THAT(Refusal(1), AllOf(Says("aged out", "last copy", "--refound"), Not(Says("empty"))));
  Refound({1});
  ExpectAsTheSingleServer({2, 3});
}

TEST_F(Refounding, ANodeWithWritesThatItsPeerLacksIsNotToldToEmptyItselfOnceTheLogHasAged) {
  Serve(0, {"--nats-max-age", "2s"});
  Serve(1);
  LoseTail([&] { Both(0, Import("1,ann,STOVE,1700000000\n")); });
  for (const char* product : {"a", "b", "c"}) Both(1, {"stock", product, "--in", "--create"});
  AwaitAgeing();
  EXPECT_THAT(Refusal(0), AllOf(Says("aged out", "lacks writes", "--refound"), Not(Says("empty"))));
  Refound({0, 1});
  ExpectAsTheSingleServer({2, 3});
}

TEST_F(Refounding, AForkDoesNotHideBehindAMessageThatIsPublishedAgain) {
  Serve(0);
  Serve(1);
  const std::unique_ptr<Nats> nats = nats_.Connect();
  const Log log(nats.get(), {});
  const uint64_t group = Must(log.Describe()).identity.group;
  Command command = UpdateProducts{{{.product_id = "both", .in_stock = false}}};
  const std::string retried = EncodeEntry({.serial = {7, 1}, .rest = EncodeCommands({{&command}})});
  LoseTail([&] {
    AskOn(0, {"stock", "only-0", "--in", "--create"});
    EXPECT_EQ(Must(log.Append(group, retried)), 2);
    AskOn(0, {"recommend", "--min-position", "2"});
  });
  AskOn(1, {"stock", "only-1", "--in", "--create"});
  EXPECT_EQ(Must(log.Append(group, retried)), 2);
  Serve(0);
  EXPECT_THAT(nodes_[0]->err(), Says("lost its tail"));
}

TEST_F(Refounding, ItChangesTheModelAndKeepsTheRetention) {
  Start({"--model", "paper"}, "paper");
  Serve(0, {"--retention", "36500"});
  Both(0, {"import", Sample("clean.csv")});
  Refound({0}, {"--model", "paper"});
  const json stats = AskOn(3, {"stats"});
  EXPECT_EQ(stats["model"], "paper");
  EXPECT_EQ(stats["digest"], Digest());
  EXPECT_EQ(stats["group"]["retention_days"], 36'500);
}

TEST_F(Refounding, TheRetentionSurvivesARefoundWhileNatsIsDown) {
  Serve(0, {"--retention", "36500"});
  AskOn(0, {"import", Sample("clean.csv")});
  nodes_[0].reset();
  nats_.Kill(0);
  Serve(2, {"--refound", FolderOf(0), "--nats-stream", "anew"});
  EXPECT_THAT(nodes_[2]->err(), Says("could not be claimed", "Start no other node"));
  nodes_[2].reset();
  nats_.Start(0);
  Serve(2, {"--nats-stream", "anew"});
  EXPECT_EQ(AskOn(2, {"stats"})["group"]["retention_days"], 36'500);
  EXPECT_THAT(CliOn({2}, {"group"}).err, Says("36,500 days"));
}

TEST_F(Refounding, AnEmptyNodeWaitsForARefoundEvenIfThatIsKilledAndRunAgain) {
  const auto orders = BatchOf(OrdersOfPassingFashions(9'000));
  Serve(0);
  Must(client_->RecordPurchases(orders));
  Must(On(0).RecordPurchases(orders));
  nodes_[0].reset();
  const Arguments refound = {"--refound", FolderOf(0), "--nats-stream", "anew"};
  Launch(2, refound);
  ASSERT_TRUE(Logs(2, "Claimed the log"));
  nodes_[2].reset();
  Launch(3, {"--nats-stream", "anew"});
  EXPECT_TRUE(Logs(3, "Waiting to join"));
  std::filesystem::remove_all(FolderOf(2));
  Serve(2, refound);
  nodes_[3]->address();
  ExpectAsTheSingleServer({2, 3});
}

}  // namespace
}  // namespace rosenets
