// What a group does while nothing fails, on one NATS server.
#include "server/group/log.h"
#include "storage/store/store.h"
#include "tests/harness/live_group.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

class Group : public LiveGroup {
 protected:
  Group() : LiveGroup(1) {}
};

TEST_F(Group, EveryKindOfWriteReachesEveryNodeAndItsPositionReadsItBackAnywhere) {
  Start();
  Launch(0);
  Launch(1);
  EXPECT_TRUE(Logs(0, "Cannot connect to NATS"));
  EXPECT_THAT(CliOn({0}, {"health"}).err, Says("catching up"));
  nats_.StartAll();
  nodes_[0]->address();
  nodes_[1]->address();

  const auto offered = [&](const json& write) {
    return ProductsIn(AskOn(1, {"recommend", "--min-position", write.at("position").dump()}));
  };
  EXPECT_THAT(offered(Both(0, {"import", Sample("clean.csv")})), Contains("STOVE"));
  EXPECT_THAT(offered(Both(0, {"stock", "STOVE", "--out"})), Not(Contains("STOVE")));
  EXPECT_GT(Both(1, {"forget", "b@example.com"})["orders"], 0);
  Both(1, {"catalog", scratch_.Write("c.csv", "sku,title,category\nNEW,New thing,toys\n")});
  Both(0, {"import",
           scratch_.Write("e.jsonl", R"({"erased_order":"00112233445566778899aabbccddeeff"})")});
  ExpectAsTheSingleServer({0, 1});
  EXPECT_THAT(nodes_[0]->err(), Says("has one replica"));
}

TEST_F(Group, AReadWaitsForItsPositionAndOtherwiseGoesToAnotherNode) {
  nats_.StartAll();
  Serve(0);
  v1::RecommendRequest request;
  request.set_min_position(1);
  EXPECT_THAT(Outcome(On(0).Recommend(request)), Says("UNAVAILABLE", "min_position is 1", "at 0"));
  Serve(1, {"--nats-stream", "further"});
  EXPECT_EQ(AskOn(1, {"stock", "a", "--in", "--create"})["position"], 1);
  EXPECT_EQ(Must(Client({.servers = AddressesOf({0, 1})}).Recommend(request)).items_size(), 1);
  Start();
  EXPECT_EQ(Outcome(client_->Recommend(request)), "OK");
}

TEST_F(Group, AnOrderAndACatalogLargerThanANatsMessageArriveWhole) {
  nats_.StartAll();
  Start();
  Serve(0);
  Order largest{.order_id = "1", .customer_id = "bulk", .time = absl::UnixEpoch()};
  v1::UpdateProductsRequest catalog;
  for (int i = 0; i < 5'000; ++i) {
    largest.lines.push_back({fmt::format("{:0256}", i)});
    *catalog.add_products() =
        ToMessage({.product_id = std::to_string(i), .title = std::string(700, 't')});
  }
  ASSERT_GT(BatchOf({largest}).ByteSizeLong(), 1 << 20);
  Client node = On(0);
  for (Client* client : {client_.get(), &node}) {
    EXPECT_EQ(Must(client->RecordPurchases(BatchOf({largest}))).accepted(), 1);
    for (int repeat = 0; repeat < 5; ++repeat) Must(client->UpdateProducts(catalog));
  }
  Serve(1);  // Some entry's parts now straddle two of its reads.
  ExpectAsTheSingleServer({0, 1});
}

TEST_F(Group, AStockChangeThatIsPublishedAgainIsAppliedOnceEvenAcrossARestart) {
  nats_.StartAll();
  Serve(0);
  AskOn(0, {"stock", "a", "--out"});
  Serve(0);
  AskOn(0, {"stock", "a", "--in", "--create"});
  Serve(0);
  const std::unique_ptr<Nats> nats = nats_.Connect();
  const Log log(nats.get(), {});
  const uint64_t group = Must(log.Describe()).identity.group;
  EXPECT_EQ(Must(log.Append(group, log.Read(group, 1, 1).answers.at(1)->bytes)), 3);
  EXPECT_THAT(ProductsIn(AskOn(0, {"recommend", "--min-position", "3"})), ElementsAre("a"));

  Must(log.Append(group, "x of a later release"));
  EXPECT_TRUE(Logs(0, "cannot decode"));
  EXPECT_EQ(AskOn(0, {"stats"})["group"]["position"], 3);
}

TEST_F(Group, ASingleServerFoundsAGroupWithItsDataAndANewNodeGetsThatFromASnapshot) {
  nats_.StartAll();
  Random random(1);
  const auto orders = BatchOf(RandomOrders(random, {.orders = 5'000, .products = 500}));
  for (const char* store : {"0", "store"}) {
    Start({"--model", "paper"}, store);
    Must(client_->RecordPurchases(orders));
  }
  Serve(0);
  Both(0, {"stock", "p1", "--out"});
  nodes_[0].reset();
  Launch(1);
  EXPECT_TRUE(Logs(1, "no node has given a snapshot"));
  EXPECT_EQ(CliOn({1}, {"health", "--reads-only"}).status, 1);
  Serve(0);
  nodes_[1]->address();
  Both(1, {"import", Sample("clean.csv")});
  ExpectAsTheSingleServer({0, 1});
}

TEST_F(Group, OnceTheLogHasAgedOutANewNodeTakesASnapshotAndAnOldOneNeverServesAcrossTheGap) {
  nats_.StartAll();
  Start();
  Serve(0, {"--nats-max-age", "1s"});
  Serve(1);
  Serve(2);
  nodes_[1].reset();
  nodes_[2]->Signal(SIGSTOP);
  Both(0, {"import", Sample("clean.csv")});
  EXPECT_TRUE(Eventually([&] { return nats_.Ask("INFO")["state"]["messages"] == 0; }));
  EXPECT_TRUE(Eventually([&] { return !AnyFileHolds(nats_.folder(0), "a@example.com"); }));

  nodes_[2]->Signal(SIGCONT);
  ASSERT_TRUE(Logs(2, "aged out"));
  EXPECT_EQ(nodes_[2]->Wait(), 1);
  EXPECT_THAT(Refusal(1), AllOf(Says("aged out", "empty --data-dir"), Not(Says("Serving gRPC"))));
  std::filesystem::rename(FolderOf(1), scratch_ / "aside");
  Serve(1);
  EXPECT_THAT(nodes_[1]->err(), Says("peer's snapshot"));
  ExpectAsTheSingleServer({0, 1});
}

TEST_F(Group, AnotherModelAnotherGroupAndOtherDataAreRefusedWithTheReason) {
  nats_.StartAll();
  Serve(0);
  AskOn(0, {"import", Sample("clean.csv")});
  EXPECT_THAT(Refusal(1, {"--model", "links"}), Says("model shop", "has links"));
  Serve(1, {"--nats-stream", "other"});
  EXPECT_THAT(CliOn({0, 1}, {"group"}).err, Says("different groups"));
  EXPECT_THAT(Refusal(1), AllOf(Says("belongs to the group", "--nats-stream"), Not(Says("empty"))));
  Serve(1, {"--nats-stream", "other"});
  EXPECT_THAT(Refusal(0, {"--model", "links", "--rebuild"}), Says("model shop"));
  Serve(0, {"--model", "shop", "--rebuild"});
  EXPECT_THAT(Refusal(0, {"--nats", ""}), Says("--leave-group"));

  Start({"--leave-group", "--model", "shop", "--rebuild"}, "0");
  EXPECT_EQ(Ask({"stats"})["orders"], 7);
  Stop();
  EXPECT_THAT(Refusal(0), Says("data of its own"));
  Serve(0, {"--nats-stream", "third"});
  EXPECT_EQ(AskOn(0, {"stats"})["orders"], 7);
}

TEST_F(Group, TheGroupCommandFailsWhereNodesDifferAtOnePositionOrOneIsDown) {
  nats_.StartAll();
  Serve(0);
  const json position = AskOn(0, {"import", Sample("clean.csv")})["position"];
  Serve(1);
  const json report = ParsedOutput(CliOn({0, 1}, {"group", "--json"}));
  EXPECT_EQ(report["compared"], true);
  EXPECT_EQ(report["nodes"][1]["position"], position);
  EXPECT_EQ(report["nodes"][1]["behind"], 0);

  nodes_[1].reset();
  EXPECT_THAT(CliOn({0, 1}, {"group"}).err, Says("Cannot reach"));
  EXPECT_EQ(ParsedOutput(CliOn({1, 0}, {"stats", "--json"}))["orders"], 7);
  {
    const auto store = Must(Store::Open(Must(Folder::Claim(FolderOf(1), {})), {}));
    Command unlogged = UpdateProducts{{{.product_id = "STOVE", .title = "Only here"}}};
    Must(store->Apply({{&unlogged}}, store->log_state()));
  }
  Serve(1);
  const Finished differing = CliOn({0, 1}, {"group"});
  EXPECT_EQ(differing.status, 1);
  EXPECT_THAT(differing.err, Says("differ at position " + position.dump(), "--refound"));
  Refound({0, 1});
  EXPECT_EQ(CliOn({2, 3}, {"group"}).status, 0);
}

TEST_F(Group, NatsIsReachedWithAPasswordAndMutualTlsAndThePasswordIsNotLogged) {
  for (const char* name : {"nats", "node"}) MakeCertificate(scratch_ / name);
  nats_.Start(
      0, {"--user", "shop", "--pass", "sesame", "--tlsverify", "--tlscert", scratch_ / "nats.pem",
          "--tlskey", scratch_ / "nats.key", "--tlscacert", scratch_ / "node.pem"});
  const auto flags = [&](const std::string& login, const std::string& authority) {
    return Arguments{"--nats",          "tls://" + login + "@localhost:" + nats_.port(0),
                     "--nats-tls-ca",   scratch_ / authority,
                     "--nats-tls-cert", scratch_ / "node.pem",
                     "--nats-tls-key",  scratch_ / "node.key"};
  };
  Launch(0, flags("shop:sesame-wrong", "nats.pem"));
  EXPECT_TRUE(Logs(0, "Authentication"));
  nodes_[0]->Signal(SIGTERM);
  EXPECT_EQ(nodes_[0]->Wait(), 0);
  EXPECT_THAT(nodes_[0]->err(), Not(HasSubstr("sesame")));
  Launch(0, flags("shop:sesame", "node.pem"));
  EXPECT_TRUE(Logs(0, "SSL"));
  Serve(0, flags("shop:sesame", "nats.pem"));
  EXPECT_EQ(AskOn(0, {"import", Sample("clean.csv")})["accepted"], 7);
}

}  // namespace
}  // namespace rosenets
