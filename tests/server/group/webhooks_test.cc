// Webhooks and batches on the nodes of a group.

#include "tests/harness/webhooks.h"

#include "tests/harness/live_group.h"

namespace rosenets {
namespace {

class GroupHooks : public LiveGroup {
 protected:
  GroupHooks() : LiveGroup(1) { nats_.StartAll(); }

  std::string Send(const std::string& topic, const json& body) {
    return rosenets::Run(WebhookCommand(nodes_[0]->url(), topic, secret_,
                                        scratch_.Write("body", body.dump())))
        .out;
  }

  v1::CatalogEntry Apron() {
    v1::GetProductsRequest request;
    request.add_product_ids("APRON-S");
    return Must(On(0).GetProducts(request)).products(0);
  }

  std::string secret_ = scratch_.Write("secret", "s");
};

TEST_F(GroupHooks, AreStoredThroughTheLogAndABatchWaitsForItsPosition) {
  Serve(0, {"--http-listen", "127.0.0.1:0", "--shopify-secret-file", secret_});
  const json order = WebhookSample("shopify-order");
  const json draft = Changed(WebhookSample("shopify-product"), {{"status", "draft"}});
  EXPECT_EQ(Send("orders/paid", order), kStored);
  EXPECT_EQ(Send("products/update", draft), kStored);
  EXPECT_EQ(std::tuple(Apron().in_stock(), Apron().hidden(), Apron().parent_id()),
            std::tuple(true, true, "apron"));
  EXPECT_EQ(AskOn(0, {"customer", "dana@example.com"})["orders"].size(), 1);

  v1::BatchRecommendRequest batch;
  batch.add_requests();
  batch.add_requests()->set_min_position(Must(On(0).GetStats()).group().position());
  EXPECT_EQ(Outcome(On(0).BatchRecommend(batch)), "OK");
  batch.mutable_requests(1)->set_min_position(1'000'000);
  EXPECT_THAT(Outcome(On(0).BatchRecommend(batch)), Says("UNAVAILABLE"));
}

TEST_F(GroupHooks, ANodeWithoutNatsIsReadyForReadsButNotForWrites) {
  Serve(0, {"--http-listen", "127.0.0.1:0"});
  const auto get = [&](const std::string& path) { return Fetch(nodes_[0]->url() + path); };
  EXPECT_EQ(get("readyz/writes"), "ok\n status 200");
  nats_.Kill(0);
  EXPECT_TRUE(Eventually([&] { return get("readyz/writes").ends_with("status 503"); }));
  EXPECT_EQ(get("readyz"), "ok\n status 200");
  EXPECT_EQ(Outcome(On(0).Recommend({})), "OK");
  nats_.Start(0);
  EXPECT_TRUE(Eventually([&] { return get("readyz/writes").ends_with("status 200"); }));
}

}  // namespace
}  // namespace rosenets
