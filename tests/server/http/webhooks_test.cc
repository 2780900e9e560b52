// A shop's webhooks, against a real server.

#include "tests/harness/webhooks.h"

#include <random>
#include <set>

#include "tests/harness/live_http.h"

namespace rosenets {
namespace {

class Hooks : public LiveHttp {
 protected:
  void StartShop(const std::string& store = "store", const Arguments& flags = {},
                 const Arguments& wrapper = {}) {
    StartApi(
        flags + Arguments{"--shopify-secret-file", secret_, "--woocommerce-secret-file", secret_},
        store, wrapper);
  }

  std::string SendText(const std::string& topic, const std::string& body,
                       const Arguments& flags = {}) {
    return rosenets::Run(
               WebhookCommand(server_->url(), topic, shops_secret_, scratch_.Write("body", body)) +
               flags)
        .out;
  }
  std::string Send(const std::string& topic, const json& body) {
    return SendText(topic, body.dump(1));
  }

  json HistoryOf(const std::string& customer) { return Ask({"customer", customer}).at("history"); }
  uint64_t Orders() { return Must(client_->GetStats()).orders(); }

  // A few versions of the sample order, most of them from one second. The last one counts.
  std::vector<std::pair<std::string, json>> Versions() const {
    json refunded = Changed(shopify_, {{"financial_status", "partially_refunded"}});
    refunded["line_items"][1]["current_quantity"] = 0;
    const json other = Changed(woo_, {{"id", 7}, {"number", "7"}, {"billing", {{"email", ""}}}});
    return {{"orders/create", Changed(shopify_, {{"financial_status", "pending"}})},
            {"orders/paid", shopify_},
            {"orders/updated", refunded},
            {"order.created", Changed(other, {{"status", "pending"}})},
            {"order.updated", other},
            {"order.updated", Changed(other, {{"status", "cancelled"}})},
            {"order.updated", Changed(other, {{"date_modified_gmt", "2025-06-01T14:00:06"}})}};
  }

  std::string secret_ = scratch_.Write("secret", "\xef\xbb\xbf#a s3cret&\r\n");
  std::string shops_secret_ = scratch_.Write("shops-secret", "#a s3cret&");
  const json shopify_ = WebhookSample("shopify-order");
  const json woo_ = WebhookSample("woocommerce-order");
};

TEST_F(Hooks, AnOrderIsPaidRefundedAndCancelledAndEachAnswerOutlastsAKill) {
  StartShop();
  const auto versions = Versions();
  const std::vector<json> histories = {json::array(), {"TENT-2P", "GAS-230"}, {"TENT-2P"}};
  for (size_t i = 0; i < histories.size(); ++i) {
    EXPECT_EQ(Send(versions[i].first, versions[i].second), kStored);
    StartShop();
    EXPECT_THAT(HistoryOf("dana@example.com"), ::testing::UnorderedElementsAreArray(histories[i]));
  }
  EXPECT_EQ(
      Send("orders/cancelled", Changed(shopify_, {{"cancelled_at", "2025-06-01T10:00:05-04:00"}})),
      kStored);
  EXPECT_EQ(Orders(), 0);
  Stop();
}

TEST_F(Hooks, AnyOrderOfArrivalAndAnyRepeatsGiveTheSameStore) {
  auto versions = Versions();
  std::set<std::string> digests;
  for (int round = 0; round < 3; ++round) {
    StartShop("store" + std::to_string(round));
    for (const auto& [topic, body] : versions) ASSERT_EQ(Send(topic, body), kStored);
    digests.insert(Must(client_->GetStats()).store_digest());
    EXPECT_EQ(Orders(), 2);
    std::ranges::reverse(versions);
    if (round == 0) continue;
    versions.insert(versions.end(), {versions[1], versions[5], versions[3]});
    std::ranges::shuffle(versions, std::mt19937(1));
  }
  EXPECT_EQ(digests.size(), 1);
}

TEST_F(Hooks, AnOrderThatComesByImportTooCountsOnceWhicheverCameFirst) {
  const json lines = {{{"sku", "STOVE"}, {"quantity", 1}}};
  const std::vector<std::tuple<std::string, std::string, json>> platforms = {
      {"shopify.csv", "orders/updated",
       Changed(shopify_, {{"name", "#1002"},
                          {"email", "B@example.com"},
                          {"created_at", "2025-03-11T14:40:00-04:00"},
                          {"line_items", lines}})},
      {"woocommerce.csv", "order.updated",
       Changed(woo_, {{"number", "1002"},
                      {"billing", {{"email", "b@example.com"}}},
                      {"date_created_gmt", "2025-03-11T18:40:00"},
                      {"line_items", lines}})}};
  for (const auto& [file, topic, order] : platforms) {
    StartShop(file + "-imported");
    Ask({"import", Sample(file)});
    const std::string imported = Digest();
    EXPECT_EQ(Send(topic, order), kStored);
    EXPECT_EQ(std::pair(Orders(), Digest()), std::pair(7UL, imported));
    StartShop(file + "-hooked");
    EXPECT_EQ(Send(topic, order), kStored);
    Ask({"import", Sample(file)});
    EXPECT_EQ(std::pair(Orders(), Digest()), std::pair(7UL, imported));
  }
}

TEST_F(Hooks, ThePlatformsJsonCatchesUpAfterAnOutage) {
  StartShop();
  const json unpaid = Changed(woo_, {{"number", "2"}, {"status", "on-hold"}});
  Send("order.created", woo_);
  Send("order.created", unpaid);
  const json missed = {
      Changed(woo_, {{"status", "refunded"}, {"date_modified_gmt", "2025-06-02T00:00:00"}}),
      Changed(unpaid, {{"status", "completed"}, {"line_items", {{{"sku", "STOVE"}}}}})};
  Ask({"import", scratch_.Write("orders.json", missed.dump())});
  EXPECT_EQ(HistoryOf("dana@example.com"), json({"STOVE"}));
  Send("order.updated", woo_);
  EXPECT_EQ(HistoryOf("dana@example.com"), json({"STOVE"}));
}

TEST_F(Hooks, OnlyTheSignatureLetsADeliveryInAndRefusalsAreCounted) {
  StartShop("store", {"--tokens-file", scratch_.Write("tokens", "admin a\n")});
  const std::string url = server_->url() + "webhooks/";
  // A token does not stand in for it.
  const Arguments topics = {"X-Shopify-Topic: orders/paid", "X-WC-Webhook-Topic: order.created",
                            "Authorization: Bearer a"};
  EXPECT_EQ(Post(url + "shopify", shopify_.dump(), topics).status, 401);
  EXPECT_EQ(Post(url + "shopify", "webhook_id=1", topics).status, 401);
  EXPECT_EQ(Post(url + "woocommerce", "{}", topics).status, 401);
  EXPECT_EQ(Post(url + "woocommerce", "webhook_id=12", {}).status, 200);
  EXPECT_EQ(Post(url + "shopify", "{", topics + Arguments{"X-Shopify-Hmac-Sha256: AAAA"}).status,
            401);
  // With two, curl sends more than was signed.
  EXPECT_THAT(SendText("orders/paid", shopify_.dump(), {"--data-binary", " "}),
              Says("--shopify-secret-file", "401"));
  EXPECT_THAT(SendText("orders/paid", "{"),
              Says("orders/paid cannot be read: the JSON is cut short.", "400"));
  EXPECT_THAT(SendText("orders/paid", std::string(5 << 20, ' ')), Says("4194304", "413"));
  EXPECT_THAT(
      Send("order.updated", {{"code", "woocommerce_rest_cannot_view"}, {"message", "Sorry"}}),
      Says("Make the webhook anew", "400"));
  EXPECT_THAT(Send("order.updated", Changed(woo_, {{"date_created_gmt", "2999-01-01T00:00:00"}})),
              Says("a day ahead", "400"));
  EXPECT_EQ(Send("orders/paid", shopify_), kStored);

  const std::string name = "rosenets_webhook_deliveries_total{platform=";
  EXPECT_THAT(Get("metrics", {"--oauth2-bearer", "a"}),
              Says(name + "\"shopify\",outcome=\"unsigned\"} 2\n",
                   name + "\"shopify\",outcome=\"bad_signature\"} 2\n",
                   name + "\"shopify\",outcome=\"invalid\"} 2\n",
                   name + "\"shopify\",outcome=\"stored\"} 1\n",
                   name + "\"woocommerce\",outcome=\"ignored\"} 1\n", "rosenets_orders 1\n"));
  EXPECT_THAT(server_->err(), AllOf(Says("Refused a delivery to /webhooks/shopify. Its signature"),
                                    Not(Says("s3cret")), Not(Says("Dana"))));
}

TEST_F(Hooks, WhatIsNotUsedGets200AndChangesNothing) {
  StartShop("store", {"--retention", "1"});
  const std::string before = Must(client_->GetStats()).store_digest();
  for (const char* topic : {"orders/edited", "refunds/create", "shop/redact", "coupon.created"})
    EXPECT_EQ(Send(topic, {{"id", 1008}}), kNothingToStore) << topic;
  EXPECT_EQ(SendText("carts/update", "<cart/>"), kNothingToStore);
  EXPECT_EQ(SendText("products/create", WebhookSample("shopify-product").dump(),
                     {"--header", "X-Shopify-Test: true"}),
            kNothingToStore);
  EXPECT_EQ(Send("orders/updated", shopify_), kNothingToStore);  // From before the cut-off.
  EXPECT_EQ(Must(client_->GetStats()).store_digest(), before);
}

TEST_F(Hooks, ASecretIsReplacedWithoutARestartAndABrokenFileChangesNothing) {
  StartShop();
  const std::string old_secret = std::exchange(shops_secret_, scratch_.Write("next", "next"));
  EXPECT_THAT(Send("order.created", woo_), Says("401"));
  WriteFile(secret_, ReadFile(old_secret) + "\nnext\n");
  EXPECT_TRUE(Eventually([&] { return Send("order.created", woo_) == kStored; }));
  shops_secret_ = old_secret;
  WriteFile(secret_, " \n");
  EXPECT_TRUE(Eventually([&] {
    return server_->err().find("Keeping the old WooCommerce secret") != std::string::npos;
  }));
  EXPECT_EQ(Send("order.created", woo_), kStored);
  EXPECT_THAT(rosenets::Run({kServer, "--data-dir", scratch_ / "other", "--http-listen",
                             "127.0.0.1:0", "--shopify-secret-file", secret_})
                  .err,
              Says("holds 0 secrets"));
  WriteFile(secret_, "next");
  EXPECT_TRUE(Eventually([&] { return Send("order.created", woo_) != kStored; }));

  Start({"--http-listen", "127.0.0.1:0", "--shopify-secret-file", secret_});
  EXPECT_THAT(Send("order.created", woo_), Says("--woocommerce-secret-file", "405"));
}

TEST_F(Hooks, ARedactionErasesEverySpellingAndNoOtherBodyPassesForOne) {
  StartShop();
  const auto redaction = [](const json& email) {
    return json({{"shop_domain", "shop.example"},
                 {"customer", {{"id", 1}, {"email", email}}},
                 {"orders_to_redact", {1}}});
  };
  Send("orders/paid", shopify_);
  Send("orders/paid", Changed(shopify_, {{"name", "#2"}, {"email", "eve@example.com"}}));
  EXPECT_THAT(
      Send("customers/redact", Changed(shopify_, {{"customer", {{"email", "eve@example.com"}}}})),
      Says("400"));
  EXPECT_EQ(Send("customers/redact", redaction(nullptr)), kStored);
  EXPECT_EQ(Orders(), 2);
  EXPECT_EQ(Send("customers/redact", redaction("dana@example.com")), kStored);
  EXPECT_EQ(Send("customers/redact", redaction("Eve@example.com")), kStored);
  const std::string erased = Must(client_->GetStats()).store_digest();
  EXPECT_EQ(Send("orders/updated", Changed(shopify_, {{"updated_at", "2025-07-01T00:00:00Z"}})),
            kStored);
  EXPECT_EQ(Orders(), 0);
  EXPECT_EQ(Must(client_->GetStats()).store_digest(), erased);
}

TEST_F(Hooks, NoAnswerComesBeforeTheDiskHasSynced) {
  const std::string hang = scratch_ / "hang";
  StartShop(
      "store", {},
      {"env", std::string("LD_PRELOAD=") + ROSENETS_DISK_SHIM,
       "ASAN_OPTIONS=verify_asan_link_order=0", "SHIM_HANG_PART=.log", "SHIM_HANG_WHILE=" + hang});
  WriteFile(hang, "");
  Process shop(WebhookCommand(server_->url(), "orders/paid", shops_secret_,
                              Sample("webhooks/shopify-order.json")));
  ASSERT_TRUE(Eventually([&] { return std::filesystem::exists(hang + ".reached"); }));
  EXPECT_THAT(
      Try("UpdateProducts", R"({"products": [{"productId": "late"}]})", {"Connect-Timeout-Ms: 200"})
          .error(),
      Says("504 deadline_exceeded"));
  EXPECT_EQ(Try("Recommend", "{}").status, 200);
  EXPECT_TRUE(shop.Running());
  std::filesystem::remove(hang);
  EXPECT_EQ(shop.Wait(), 0);
  EXPECT_EQ(Answer("GetProducts", R"({"productIds": ["late"]})")["products"][0]["unavailable"],
            "unknown");  // Its caller had given up.
}

}  // namespace
}  // namespace rosenets
