// The kinds of list over gRPC, HTTP, batches and the CLI.

#include "tests/harness/live_http.h"

namespace rosenets {
namespace {

class KindsOfList : public LiveHttp {
 protected:
  void SetUp() override {
    StartApi();
    Ask({"import",
         scratch_.Write(
             "orders.csv",
             "order_id,customer_id,product_id,time\n1,ann,tent,1700000000\n1,ann,pegs,1700000000\n"
             "2,bob,tent,1700000001\n2,bob,pegs,1700000001\n3,cy,socks,1700000002\n")});
  }
};

TEST_F(KindsOfList, EveryTransportGivesEachKind) {
  EXPECT_THAT(Cli({"recommend", "--kind", "similar", "--history", "tent"}).out,
              Says("rosenets catalog"));
  Ask({"catalog", scratch_.Write("catalog.csv", "sku,title\ntent,Dome tent\nother,Tunnel tent\n")});
  Must(client_->GetStats());
  const std::vector<std::tuple<std::string, v1::Kind, Arguments>> cases = {
      {"bought-together", v1::KIND_BOUGHT_TOGETHER, {"pegs"}},
      {"similar", v1::KIND_SIMILAR, {"other"}},
      {"buy-again", v1::KIND_BUY_AGAIN, {"socks"}},
      {"best-sellers", v1::KIND_BEST_SELLERS, {"pegs"}}};
  for (const auto& [name, kind, products] : cases) {
    SCOPED_TRACE(name);
    const Arguments flags = {"recommend", "--kind", name, "--history", "tent"};
    EXPECT_EQ(ProductsIn(Ask(flags + Arguments{"--customer", "cy"})), products);
    EXPECT_THAT(Cli(flags + Arguments{"--all"}).out, Says("cy,1," + products[0]));
    const json answer = Answer(
        "Recommend",
        json{{"kind", v1::Kind_Name(kind)}, {"history", {"tent"}}, {"customerId", "cy"}}.dump());
    EXPECT_EQ(answer.at("items").at(0).at("productId"), products[0]);
    v1::BatchRecommendRequest batch;
    v1::RecommendRequest& request = *batch.add_requests();
    request.set_kind(kind);
    request.add_history("tent");
    request.set_customer_id("cy");
    request.add_pinned("other");
    EXPECT_EQ(Must(client_->BatchRecommend(batch)).responses(0).items(0).product_id(), "other");
  }
  EXPECT_THAT(ProductsIn(Ask({"recommend", "--pin", "other,socks", "-k", "2"})),
              ElementsAre("other", "socks"));
  EXPECT_THAT(Get("metrics"), Says(R"(rosenets_lists_total{by="kind")"));
}

TEST_F(KindsOfList, IdsThatAreNamesServeAsTitles) {
  Start({}, "menu");
  const auto similar = [&] {
    return ProductsIn(Ask({"recommend", "--kind", "similar", "--history", "Korma"}));
  };
  Ask({"import",
       scratch_.Write("menu.csv", "order_id,product_id\n1,Korma\n1,Lamb Korma\n2,Pilau Rice\n")});
  EXPECT_THAT(similar(), ElementsAre("Lamb Korma"));
  Start({}, "menu");
  EXPECT_THAT(similar(), ElementsAre("Lamb Korma"));
  Ask({"catalog", scratch_.Write("new.jsonl", R"({"product_id": "King Prawn Korma"})")});
  EXPECT_THAT(similar(), ElementsAre("Lamb Korma", "King Prawn Korma"));
}

TEST_F(KindsOfList, AKindWithoutItsInputIsRefusedNamingTheField) {
  for (const char* kind : {"KIND_BOUGHT_TOGETHER", "KIND_SIMILAR"})
    EXPECT_THAT(Try("Recommend", json{{"kind", kind}}.dump()).error(),
                Says("400 invalid_argument: history is empty"));
  const auto refusal = [&](const Arguments& flags) {
    return Cli(Arguments{"recommend"} + flags).err;
  };
  EXPECT_THAT(refusal({"--kind", "buy-again"}), Says("customer_id is empty"));
  EXPECT_THAT(refusal({"--kind", "best-sellers", "--mode", "paper"}), Says("mode personal"));
  EXPECT_THAT(refusal({"--kind", "best-sellers", "--algorithm", "frequency"}),
              Says("Leave out one"));
  EXPECT_THAT(refusal({"--pin", "a,b,c", "-k", "2"}), Says("pinned has 3 ids", "raise k"));
  EXPECT_THAT(Try("Recommend", R"({"kind": 99})").error(), Says("400"));
}

TEST_F(KindsOfList, ADefaultListWithRepeatsLeavesOutTheCartOnlyIfItIsExcluded) {
  const Arguments cart = {"recommend", "--history", "tent", "--allow-repeats"};
  EXPECT_THAT(ProductsIn(Ask(cart)), Contains("tent"));
  EXPECT_THAT(ProductsIn(Ask(cart + Arguments{"--exclude", "tent"})), Not(Contains("tent")));
}

}  // namespace
}  // namespace rosenets
