// `rosenets sync` between a real server and a shop's API.
#include <csignal>

#include "absl/strings/str_split.h"

#include "proto/translate/contacts.h"
#include "tests/harness/mock_shop.h"

namespace rosenets {
namespace {

class SyncFixture : public LiveShop {
 protected:
  void Begin(bool shopify, bool tls = false) {
    shopify_ = shopify;
    api_.emplace(shopify, tls);
    Open();
  }

  json& shop() { return api_->shop; }
  Arguments Command(const Arguments& flags) {
    return kFastClock + Arguments{kCli} + api_->SyncCommand() + flags;
  }
  Arguments Environment() { return {"ROSENETS_SERVER=" + server_->address()}; }
  Finished Try(const Arguments& flags = {}, const Arguments& environment = {}) {
    return rosenets::Run(Command(flags), Environment() + environment);
  }
  json Synced(const Arguments& flags = {}) {
    return ParsedOutput(Try(flags + Arguments{"--json"}));
  }

  // Returns the message of a run that must fail.
  std::string Failure(const Arguments& flags = {}) {
    const Finished run = Try(flags);
    EXPECT_EQ(run.status, 1) << run.out;
    EXPECT_THAT(run.err,
                AllOf(Not(Says("ck_key")), Not(Says("cs_secret")), Not(Says("shpss_secret"))));
    return run.err;
  }

  json OrderOf(int id, const std::string& email, int updated, const Arguments& skus) const {
    return (shopify_ ? ShopifyOrder : WooOrder)(id, email, updated, skus);
  }
  json ProductOf(int id, const std::string& sku, int updated) const {
    return shopify_ ? ShopifyProduct(id, "the-" + sku, updated, {ShopifyVariant(id, sku, 3)})
                    : WooProduct(id, sku, updated);
  }
  void FillShop(int products, int orders) {
    for (int id = 1; id <= products; ++id)
      shop()["products"].push_back(ProductOf(id, absl::StrCat("P", id), id));
    for (int id = 1; id <= orders; ++id)
      shop()["orders"].push_back(OrderOf(id, absl::StrCat("c", id, "@x"), id, {"P1"}));
  }
  uint64_t StoredOrders() { return Must(client_->GetStats()).orders(); }
  // What a request for orders by their ids holds.
  std::string OrdersRead() const { return shopify_ ? "query Orders(" : "line_items,refunds"; }
  static int Count(const std::string& text, const std::string& part) {
    return static_cast<int>(std::vector<std::string>(absl::StrSplit(text, part)).size()) - 1;
  }

  bool shopify_ = false;
  std::optional<MockShop> api_;
};

class Syncing : public SyncFixture, public ::testing::WithParamInterface<bool> {
  void SetUp() override { Begin(GetParam()); }
};
INSTANTIATE_TEST_SUITE_P(, Syncing, ::testing::Bool(),
                         [](const auto& info) { return info.param ? "Shopify" : "WooCommerce"; });

TEST_P(Syncing, LaterRunsReadOnlyTheChangesAndADailyOneFindsDeletions) {
  FillShop(3, 260);
  EXPECT_EQ(Ask({"stats"})["last_sync"], nullptr);
  EXPECT_EQ(Synced(), json({{"orders", 260},
                            {"products", 3},
                            {"deleted", 0},
                            {"hidden", 0},
                            {"webhooks", 0},
                            {"full", true}}));
  Open();
  EXPECT_THAT(Cli({"stats"}).out, Says("last sync"));

  // The change became visible only after the last run, with an earlier time.
  shop()["orders"][5] = OrderOf(6, "c6@x", 99'900, {"P1", "P2"});
  shop()["orders"].erase(0);
  shop()["products"].erase(2);
  api_->SetTime(101'000);
  api_->TakeRequests();
  EXPECT_THAT(
      Try().out,
      Says("Synced the changes: stored 1 new or changed order, read 0 products, deleted 0."));
  EXPECT_EQ(Count(api_->TakeRequests(), OrdersRead()), 1);
  EXPECT_EQ(Ask({"customer", "c6@x"})["history"], json({"P1", "P2"}));

  api_->SetTime(100'000 + 86'400);
  EXPECT_EQ(Synced()["deleted"], 2);
  EXPECT_EQ(Count(api_->TakeRequests(), OrdersRead()),
            1);  // It asks for the missing one, and for no other.
  EXPECT_EQ(StoredOrders(), 259);
  EXPECT_EQ(Listable(), (Skus{"P1", "P2"}));
  EXPECT_EQ(Synced({"--full"})["deleted"], 0);
}

TEST_P(Syncing, AKilledRunIsFinishedWithoutReadingAgainAndAFailedOneDeletesNothing) {
  FillShop(3, 120);
  shop()["faults"] = {{{"match", OrdersRead()}, {"skip", shopify_ ? 10 : 2}, {"hang", true}}};
  {
    const Process killed(Command({}), Environment());
    ASSERT_TRUE(Eventually([&] { return StoredOrders() == 100; }));
  }
  EXPECT_EQ(Ask({"stats"})["last_sync"], nullptr);
  shop().erase("faults");
  api_->TakeRequests();
  EXPECT_EQ(Synced()["orders"], 20);
  EXPECT_LE(Count(api_->TakeRequests(), OrdersRead()), shopify_ ? 3 : 2);

  shop()["products"].erase(2);
  shop()["orders"].erase(0);
  shop()["faults"] = {{{"match", shopify_ ? "OrderIds" : "gmt,refunds"},
                       {"status", 200},
                       {"body", "<html>Just a moment"}}};
  EXPECT_THAT(Failure({"--full"}), Says("HTML page", "firewall"));
  EXPECT_EQ(Listable().size(), 3);
  EXPECT_EQ(StoredOrders(), 120);
}

TEST_P(Syncing, RemovingOverHalfNeedsForce) {
  FillShop(3, 4);
  Synced();
  for (const char* records : {"products", "orders"}) {
    const json before = Ask({"stats"});
    shop()[records] = {shop()[records][0]};
    EXPECT_THAT(Failure({"--full"}),
                Says(records, "over half", "Nothing was deleted", "--full --force"));
    EXPECT_EQ(Ask({"stats"})["store_digest"], before["store_digest"]);
    EXPECT_GE(Synced({"--full", "--force"})["deleted"], 2);
  }
  EXPECT_EQ(Listable(), Skus{"P1"});
  EXPECT_EQ(StoredOrders(), 1);
}

TEST_P(Syncing, ItLeavesOtherShopsAndErasedCustomersAlone) {
  FillShop(1, 40);
  json other = json::array();
  for (int id = 101; id <= 112; ++id) other.push_back(OrderOf(id, "", id, {"P1"}));
  Ask({"import", scratch_.Write("other.json", other.dump())});
  Deliver(shopify_ ? "orders/create" : "order.created", OrderOf(200, "", 200, {"P1", "GONE"}),
          "b.example");
  Deliver(shopify_ ? "products/create" : "product.created", ProductOf(200, "OF-B", 200),
          "b.example");
  Ask({"forget", "c1@x"});
  EXPECT_THAT(Try().err, Says("Kept 12 orders from files", "--full --force"));
  EXPECT_EQ(StoredOrders(), 39 + 12 + 1);
  EXPECT_EQ(Listable(), (Skus{"P1", "OF-B"}));
  EXPECT_EQ(Synced({"--full", "--force"})["deleted"], 12);
  EXPECT_EQ(StoredOrders(), 39 + 1);
}

TEST_P(Syncing, ItWaitsWhenThrottledAndRetriesWhatMayPass) {
  FillShop(1, 1);
  shop()["faults"] = {{{"match", OrdersRead()},
                       {"times", 1},
                       {"status", 429},
                       {"headers", {{"Retry-After", "3"}}},
                       {"body", ""}},
                      {{"match", OrdersRead()}, {"times", 1}, {"status", 502}, {"body", "<html>"}},
                      {{"match", OrdersRead()}, {"times", 2}, {"drop", true}},
                      {{"match", "query Products("},
                       {"times", 2},
                       {"status", 200},
                       {"body", {{"errors", {{{"extensions", {{"code", "THROTTLED"}}}}}}}}},
                      {{"match", "query Products("},
                       {"times", 1},
                       {"status", 401},
                       {"body", {{"errors", "The token has expired."}}}}};
  const Finished run = Try();
  EXPECT_EQ(run.status, 0);
  EXPECT_THAT(run.err, Says("(status 429). Trying again in 3 s.", "error 502", "does not answer"));
  EXPECT_EQ(StoredOrders(), 1);
}

TEST_P(Syncing, EachRefusalHasItsRemedyAndNoneHasTheKey) {
  MockShop elsewhere(shopify_);
  elsewhere.SyncCommand();
  const auto with = [&](const json& fault) {
    shop()["faults"] = {Changed(fault, {{"match", "/"}})};
    return Failure();
  };
  EXPECT_THAT(with({{"status", 302},
                    {"headers", {{"Location", elsewhere.url() + "/login?next=x"}}},
                    {"body", ""}}),
              Says("redirects to", "/login\"", "login page"));
  EXPECT_EQ(elsewhere.TakeRequests(), "");
  EXPECT_THAT(with({{"status", 404}, {"body", "<!doctype html>"}}),
              Says("404", "HTML page", "Check the address"));
  EXPECT_THAT(
      with({{"status", 401},
            {"body", {{"message", shopify_ ? "Bad shpss_secret" : "Bad ck_key:cs_secret"}}}}),
      Says("[the key]"));
  shop().erase("faults");
  api_->SetKey("wrong:wrong");
  EXPECT_THAT(Failure(), Says("does not accept the key", ":SECRET", "--credentials-file"));
  api_->SetKey("two\nlines");
  EXPECT_THAT(Failure(), Says("one line"));
  // A proxy could read the key in plain HTTP.
  api_->SetKey(shopify_ ? "shpat_lasting"
                        : "\xef\xbb\xbf"
                          "ck_key:cs_secret \r\n");
  EXPECT_EQ(
      Try({}, {"http_proxy=" + elsewhere.url(), "no_proxy=", "no_grpc_proxy=127.0.0.1"}).status, 0);
  EXPECT_EQ(elsewhere.TakeRequests(), "");
}

TEST_P(Syncing, ARecordThatCannotBeReadIsNamedAndIsNotDeleted) {
  FillShop(1, 2);
  Synced();
  shop()["orders"][0] = OrderOf(1, "c1@x", 100'000, {"P1"});
  shop()["orders"][0][shopify_ ? "created_at" : "date_created_gmt"] = "yesterday";
  shop()["orders"].push_back(OrderOf(3, "", 100'000, {"P1"}));
  EXPECT_THAT(Failure({"--full"}),
              Says("1 cannot be read", "Left out 1 record, and stored the rest"));
  EXPECT_EQ(StoredOrders(), 3);
}

TEST_P(Syncing, ItCreatesOnlyTheWebhooksThatAreMissing) {
  const std::string secrets = scratch_.Write("secrets", "old\nnew\n");
  const Arguments flags = {"--webhook-url", "https://r.example", "--webhook-secret-file", secrets};
  FillShop(1, 1);
  shop()["read_only"] = true;
  EXPECT_THAT(Failure(flags),
              Says(shopify_ ? "client secret" : "Read/Write", "leave out --webhook-url"));
  EXPECT_EQ(StoredOrders(), 1);
  shop()["read_only"] = false;
  scratch_.Write("secrets", "old\nshpss_secret\n");
  EXPECT_EQ(Synced(flags)["webhooks"], shopify_ ? 7 : 8);
  EXPECT_THAT(api_->TakeRequests(), Says(shopify_ ? "https://r.example/webhooks/shopify"
                                                  : "https://r.example/webhooks/woocommerce"));
  shop()["disabled_webhooks"] = {"order.created", "order.updated"};
  EXPECT_EQ(Synced(flags)["webhooks"], shopify_ ? 0 : 2);
}

class SyncFrom : public SyncFixture {};

TEST_F(SyncFrom, WooCommerceBringsRefundedLinesVariationsCategoryPathsAndTheTrash) {
  Begin(/*shopify=*/false, /*tls=*/true);
  shop()["categories"] = json::parse(
      R"([{"id": 1, "name": "Home &amp; Kitchen", "parent": 0}, {"id": 2, "name": "Cutlery", "parent": 1}])");
  shop()["products"] = {
      Changed(WooProduct(1, "FORK", 1), {{"categories", {{{"id", 2}, {"name", "Cutlery"}}}},
                                         {"permalink", "https://a.example/fork"},
                                         {"regular_price", "15"},
                                         {"sale_price", "9"},
                                         {"date_on_sale_from_gmt", ShopTime(0)}}),
      WooProduct(2, "APRON", 1, {3, 4}), WooProduct(5, "MUG", 1)};
  shop()["variations"] = {
      Changed(WooVariation(3, 2, "APRON-S", 1), {{"name", "S"}}),
      Changed(WooVariation(4, 2, "APRON-L", 1), {{"stock_status", "outofstock"}})};
  json order = WooOrder(1, "ann@x", 5, {"FORK", "APRON-S"});
  for (json& line : order["line_items"]) line["total"] = "15.00";
  order["refunds"] = {{{"id", 9}, {"total", "-21.00"}}};
  Deliver("order.updated", order);
  order["refunds"][0].update(json::parse(R"({"shipping_lines": [{"total": "-4.00"}], "line_items": [
      {"quantity": -1, "total": "-15.00", "meta_data": [{"key": "_refunded_item_id", "value": "1"}]}]})"));
  shop()["orders"] = {order, WooOrder(2, "bo@x", 5, {"MUG"})};
  EXPECT_THAT(Failure(), Says("certificate", "SSL_CERT_FILE"));
  const Arguments trust = {"SSL_CERT_FILE=" + api_->authority()};
  ASSERT_EQ(Try({}, trust).status, 0);
  EXPECT_EQ(Ask({"customer", "ann@x"})["orders"][0]["lines"],
            json::parse(
                R"([{"product_id": "FORK", "quantity": 1, "price": "15.00", "total": "13.00"}])"));
  const v1::CatalogEntry fork = EntryOf("FORK");
  EXPECT_EQ(json({fork.categories(0), fork.url(), fork.price()}),
            json({"Home & Kitchen > Cutlery", "https://a.example/fork", "9.00"}));
  EXPECT_EQ(EntryOf("APRON-S").title(), "The APRON - S");
  EXPECT_EQ(Listable(), (Skus{"FORK", "APRON-S", "MUG"}));

  for (json* record : {&shop()["orders"][1], &shop()["products"][2]})
    record->update({{"status", "trash"}, {"date_modified_gmt", ShopTime(100'000)}});
  EXPECT_THAT(Try({}, trust).out, Says("the changes", "deleted 2"));
  EXPECT_EQ(StoredOrders(), 1);
  EXPECT_EQ(Listable(), (Skus{"FORK", "APRON-S"}));
}

TEST_F(SyncFrom, WooCommerceLosesNoOrderUnderAPluginsStatus) {
  Begin(/*shopify=*/false);
  FillShop(1, 3);
  for (json& order : shop()["orders"]) order["date_paid_gmt"] = ShopTime(1);
  shop()["orders"][0]["status"] = "shipped";
  EXPECT_EQ(Synced()["orders"], 3);
  shop()["orders"][1]["status"] = "of-an-inactive-plugin";
  EXPECT_EQ(Synced({"--full"})["deleted"], 0);
  EXPECT_EQ(StoredOrders(), 3);
}

TEST_F(SyncFrom, WooCommerceCorrectsARefundOfShippingAlone) {
  Begin(/*shopify=*/false);
  FillShop(1, 1);
  json& order = shop()["orders"][0];
  order["line_items"][0]["total"] = "15.00";
  order["refunds"] = {{{"id", 9}, {"total", "-4.00"}}};
  const json webhook = order;
  order["refunds"][0]["shipping_lines"] = {{{"total", "-4.00"}}};
  const auto line = [&] { return Ask({"customer", "c1@x"})["orders"][0]["lines"][0]; };
  Deliver("order.updated", webhook);
  EXPECT_EQ(line()["total"], "11.00");
  Synced();
  Deliver("order.updated", webhook);
  EXPECT_EQ(line().value("total", "15.00"), "15.00");
}

TEST_F(SyncFrom, WooCommercePublishesAScheduledProductEarlyOrOnTime) {
  Begin(/*shopify=*/false);
  const json scheduled = {{"status", "future"}, {"date_created_gmt", ShopTime(100'500)}};
  shop()["products"] = {Changed(WooProduct(1, "EARLY", 100'500), scheduled),
                        Changed(WooProduct(2, "ON-TIME", 1), scheduled)};
  Synced();
  EXPECT_EQ(Listable(), Skus{});
  shop()["products"][0] = WooProduct(1, "EARLY", 100'100);
  shop()["products"][1]["status"] = "publish";
  api_->SetTime(101'000);
  Synced();
  EXPECT_EQ(Listable(), (Skus{"EARLY", "ON-TIME"}));
}

TEST_F(SyncFrom, WooCommerceNamesAProductWhoseIdIsAnothersSku) {
  Begin(/*shopify=*/false);
  shop()["products"] = {WooProduct(1, "", 1), WooProduct(2, "1", 1), WooProduct(3, "3", 1)};
  EXPECT_THAT(Try().err, AllOf(Says("the id 1 has no SKU"), Not(Says("id 3"))));
  shop()["products"][0] = WooProduct(1, "A", 2);
  EXPECT_EQ(Try({"--full"}).err, "");
  EXPECT_EQ(Listable(), (Skus{"A", "1", "3"}));
}

TEST_F(SyncFrom, WooCommerceMissesNoOrderThatMovesToAnEarlierPage) {
  Begin(/*shopify=*/false);
  FillShop(1, 130);
  shop()["page_size"] = 40;
  shop()["faults"] = {{{"match", "gmt,refunds"}, {"skip", 1}, {"deletes", 7}}};
  EXPECT_EQ(Synced()["orders"], 130);
}

TEST_F(SyncFrom, ShopifyGivesWhatItsWebhooksWouldWithEveryQueryValidByItsSchema) {
  Begin(/*shopify=*/true);
  std::vector<json> variants;
  Arguments skus;
  for (int id = 1; id <= 115; ++id)
    variants.push_back(ShopifyVariant(id, skus.emplace_back(absl::StrCat("V", id)), id % 2));
  variants[1].update({{"tracked", false}, {"inventory_management", nullptr}, {"image_id", 7}});
  const json product = Changed(ShopifyProduct(1, "apron", 1, variants),
                               {{"category", {{"full_name", "Home > Aprons"}}},
                                {"image", {{"src", "https://cdn.example/a"}}},
                                {"images", {{{"id", 7}, {"src", "https://cdn.example/b"}}}}});
  json order = ShopifyOrder(1, "ann@x", 2, skus);
  order["line_items"][0].update(json::parse(
      R"({"discount_allocations": [{"amount": "5.00"}], "properties": [{"name": "_rosenets_placement", "value": "cart"}]})"));
  order["line_items"][1]["current_quantity"] = 0;
  order.update(json::parse(
      R"({"total_discounts": "5.00", "note_attributes": [{"name": "__rosenets_visitor", "value": "v1"}], "refunds": [{"transactions": [{"amount": "40.00"}],
      "refund_line_items": [{"subtotal": "15.00", "total_tax": "3.00"}], "order_adjustments": [{"kind": "shipping_refund", "amount": "-4.00"}]}]})"));
  Deliver("products/create", product);
  Deliver("orders/updated", order);
  const auto stored = [&] {
    json all = {Ask({"customer", "ann@x"})["orders"]};
    for (const char* id : {"V1", "V2", "V4", "V115"}) all.push_back(EntryOf(id).DebugString());
    return all;
  };
  const json by_webhooks = stored();
  EXPECT_EQ(by_webhooks[0][0]["visitor_id"], "v1");

  Open({}, "synced");
  shop().update({{"products", {product}}, {"orders", {order}}});
  const Arguments flags = {"--webhook-url", "https://r.example", "--webhook-secret-file",
                           scratch_.Write("secret", "shpss_secret")};
  Synced(flags);
  EXPECT_EQ(stored(), by_webhooks);
  shop()["products"][0]["variants"][0].update(
      {{"inventory_quantity", 0}, {"updated_at", ShopTime(100'000) + "Z"}});
  Synced();
  EXPECT_FALSE(EntryOf("V1").in_stock());

  const std::string sent = api_->TakeRequests();
  const std::string queries = ReadFile(ROSENETS_SOURCE_DIR "/client/sync/shopify_queries.h");
  int checked = 0;
  for (const absl::string_view line : absl::StrSplit(queries, '\n')) {
    if (!absl::StartsWith(line, "query ") && !absl::StartsWith(line, "mutation ")) continue;
    EXPECT_THAT(sent, Says(std::string(line)));
    ++checked;
  }
  EXPECT_EQ(checked, 11);
}

TEST_F(SyncFrom, ShopifyDeletesNoOrderThatTheAppCannotSeeAndNamesAMissingScope) {
  Begin(/*shopify=*/true);
  FillShop(1, 3);
  Synced();
  shop()["scopes"] = {"read_products"};
  EXPECT_THAT(Failure(), Says("lacks the scope read_orders", "Dev Dashboard"));
  shop()["scopes"] = {"read_products", "write_orders", "read_customers"};
  shop()["withholds_emails"] = true;
  api_->SetTime(86'400 * 70);
  shop()["orders"].push_back(Changed(ShopifyOrder(86'400 * 69, "new@x", 86'400 * 69, {"P1"}),
                                     {{"customer", {{"id", 77}}}}));
  const Finished run = Try();
  EXPECT_THAT(run.out, Says("stored 1", "deleted 0"));
  EXPECT_THAT(run.err, Says("last 60 days", "read_all_orders", "withholds emails"));
  EXPECT_EQ(StoredOrders(), 4);
  EXPECT_EQ(Ask({"customer", "77"})["orders"].size(), 1);
}

TEST_F(SyncFrom, ItGoesOnThroughFailuresUntilItIsStoppedAndSilenceShows) {
  Begin(/*shopify=*/false);
  FillShop(1, 1);
  api_->SetKey("wrong:wrong");
  Process running(Command({"--every", "1s"}), Environment());
  ASSERT_TRUE(Eventually([&] { return absl::StrContains(running.err(), "The next run is in"); }));
  api_->SetKey("ck_key:cs_secret");
  ASSERT_TRUE(Eventually([&] { return absl::StrContains(running.out(), "Synced the changes"); }));
  running.Signal(SIGTERM);
  EXPECT_EQ(running.Wait(), 0);

  EXPECT_THAT(Get("metrics"),
              AllOf(Says("rosenets_sync_overdue 0", "rosenets_last_webhook_timestamp_seconds 0"),
                    Not(Says("rosenets_last_sync_timestamp_seconds 0"))));
  Deliver("order.created", WooOrder(2, "", 2, {"P1"}));
  const json delivered = Ask({"stats"})["last_webhook"];
  EXPECT_TRUE(delivered.is_string());
  Stop();
  Open();
  const v1::GetStatsResponse stats = Must(client_->GetStats());
  EXPECT_EQ(Ask({"stats"})["last_webhook"], delivered);
  EXPECT_FALSE(ToContacts(stats).SyncIsOverdue(absl::Now() + absl::Minutes(59)));
  EXPECT_TRUE(ToContacts(stats).SyncIsOverdue(absl::Now() + absl::Minutes(61)));
  Synced();
  EXPECT_FALSE(ToContacts(Must(client_->GetStats())).SyncIsOverdue(absl::InfiniteFuture()));
}

TEST(SyncFlags, AnAddressThatWouldExposeTheKeyIsRefusedBeforeAnyRequest) {
  const Scratch scratch;
  const auto refusal = [&](const char* flag, const char* address) {
    return rosenets::Run({kCli, "sync", flag, address, "--credentials-file",
                          scratch.Write("key", "k:s"), "--server", "127.0.0.1:1"})
        .err;
  };
  for (const char* address :
       {"http://shop.invalid", "http://127.0.0.1.shop.invalid", "HTTP://localhost.invalid"})
    EXPECT_THAT(refusal("--woocommerce", address), Says("plain HTTP", "https://"));
  EXPECT_THAT(refusal("--woocommerce", "https://k:hush@shop.invalid"),
              AllOf(Says("--credentials-file"), Not(Says("hush"))));
  EXPECT_THAT(refusal("--woocommerce", "file:///etc"), Says("not a web address"));
  EXPECT_THAT(refusal("--shopify", "shop.invalid"), Says("example.myshopify.com"));
}

}  // namespace

}  // namespace rosenets
