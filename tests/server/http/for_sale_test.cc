// Lists hold only what the shop sells now, whichever of files and webhooks said so last.

#include "fmt/format.h"

#include "tests/harness/live_shop.h"

namespace rosenets {
namespace {

class ForSale : public LiveShop {
 protected:
  void SetUp() override { Open(); }

  // A file that was last changed so many seconds after ShopTime(0).
  std::string FileOf(int seconds, const std::string& content) {
    std::string path = scratch_.Write(fmt::format("{}.csv", ++files_), content);
    rosenets::Run({"touch", "-d", ShopTime(seconds) + "Z", path});
    return path;
  }
  std::string WhyNot(const std::string& product) { return EntryOf(product).unavailable(); }

  static constexpr int kDay = 86'400;
  int files_ = 0;
};

TEST_F(ForSale, AProductThatTheCatalogLacksIsListedOnlyIfItSoldAfterwards) {
  Ask({"import", FileOf(0,
                        "order,sku,date\n1,TEE,2025-01-01\n2,TEE,2025-01-02\n3,TEE,2025-01-03\n"
                        "4,OLD,2025-01-03\n5,mug-1,2025-01-03\n6,CAP,2025-01-04\n")});
  EXPECT_EQ(Ask({"catalog", FileOf(0, "sku,stock\nCAP,3\n")})["not_in_catalog"], 0);
  EXPECT_EQ(Listable(), (Skus{"CAP", "OLD", "TEE", "mug-1"}));
  EXPECT_THAT(Cli({"catalog", FileOf(kDay, "sku,title,stock\nTEE,Tee,1\nMUG-1,Mug,0\n")}).out,
              Says("leave out 2 products"));
  Open();
  EXPECT_EQ(Listable(), (Skus{"CAP", "TEE"}));
  EXPECT_EQ(WhyNot("OLD"), "not_in_catalog");
  Deliver("order.created", WooOrder(2 * kDay, "", 2 * kDay, {"OLD"}));
  EXPECT_EQ(Listable(), (Skus{"CAP", "OLD", "TEE"}));
}

TEST_F(ForSale, ARestartKeepsTheCatalogsDayForIdsOfAnyLength) {
  Ask({"import", FileOf(0,
                        "order,sku,date\n1,Z,2025-01-01\n1,AAA,2025-01-01\n1,BBBB,2025-01-01\n1,"
                        "OLD,2025-01-01\n")});
  Ask({"catalog", FileOf(kDay, "sku,title\nZ,Zip\nAAA,Axe\nBBBB,Box\n")});
  Open();
  EXPECT_EQ(WhyNot("OLD"), "not_in_catalog");
}

TEST_F(ForSale, AnOrdersTitleGoesWithItsLastOrder) {
  Ask({"import", FileOf(0,
                        "order,customer,sku,title\n1,bo,X1,Ring engraved for Bo "
                        "Smith\n1,bo,BOX,Box\n2,cy,BOX,Box\n")});
  json custom = ShopifyOrder(3, "bo", 3, {""});
  custom["line_items"][0].update({{"name", "Mug for Bo Smith"}, {"product_exists", false}});
  Deliver("orders/paid", custom);
  EXPECT_EQ(EntryOf("X1").title(), "Ring engraved for Bo Smith");
  EXPECT_EQ(Listable(), (Skus{"BOX", "X1"}));
  Ask({"forget", "bo"});
  EXPECT_EQ(Listable(), Skus{"BOX"});
  EXPECT_EQ(EntryOf("BOX").title(), "Box");
  EXPECT_THAT(Cli({"export", "-"}).out, AllOf(Says("BOX"), Not(Says("Bo Smith"))));
}

TEST_F(ForSale, AFeeInAWebhookIsLeftOutUntilItIsUnhidden) {
  json order = ShopifyOrder(1, "", 1, {"TENT", "NV-7"});
  order["line_items"][1]["name"] = "Shipping Protection";
  Deliver("orders/paid", order);
  EXPECT_EQ(Listable(), Skus{"TENT"});
  EXPECT_EQ(WhyNot("NV-7"), "fee");
  EXPECT_THAT(Cli({"stock", "NV-7", "--in"}).err, Says("as a fee", "`rosenets unhide`"));
  Ask({"unhide", "NV-7"});
  Open();
  EXPECT_EQ(Listable(), (Skus{"NV-7", "TENT"}));
}

TEST_F(ForSale, OrdersOnlyFillTheCatalogsGaps) {
  Ask({"catalog", FileOf(0, "sku,title,category\nA,New name,Tents\nB,Mug,\n")});
  Ask({"import", FileOf(kDay, "order,sku,title,category\n1,A,Old name,Sale\n1,B,Cup,Kitchen\n")});
  EXPECT_EQ(EntryOf("A").title(), "New name");
  EXPECT_THAT(EntryOf("A").categories(), ElementsAre("Tents"));
  EXPECT_EQ(EntryOf("B").title(), "Mug");
  EXPECT_THAT(EntryOf("B").categories(), ElementsAre("Kitchen"));
}

TEST_F(ForSale, AnOlderCatalogDoesNotRestockWhatAWebhookSoldOut) {
  for (const auto& [sku, table] : {std::pair("A", "sku,title,stock\nA,Tent,5\n"),
                                   {"B",
                                    "ID,Type,SKU,Name,Published,In stock?,Regular price,Visibility "
                                    "in catalog\n66,simple,B,Mug,1,1,5,visible\n"}}) {
    Deliver("product.updated",
            Changed(WooProduct(*sku, sku, 2 * kDay), {{"stock_status", "outofstock"}}));
    const std::string file = FileOf(kDay, table);
    EXPECT_THAT(Cli({"catalog", file}).err, Says("1 product kept", "--as-of now"));
    EXPECT_EQ(WhyNot(sku), "sold_out");
    Ask({"catalog", file, "--as-of", "now"});
    EXPECT_EQ(WhyNot(sku), "");
  }
}

TEST_F(ForSale, AnOlderFileChangesNoOrderThatAWebhookChangedLater) {
  Deliver("orders/paid", ShopifyOrder(1, "a@x", 2 * kDay, {"A"}));
  Deliver("orders/cancelled", Changed(ShopifyOrder(2, "a@x", 2 * kDay, {"B"}),
                                      {{"cancelled_at", ShopTime(2 * kDay) + "Z"}}));
  const std::string table = fmt::format(
      "Name,Email,Financial Status,Created at,Lineitem "
      "sku\n#1,a@x,voided,{}Z,A\n#2,a@x,paid,{}Z,B\n",
      ShopTime(1), ShopTime(2));
  Ask({"import", FileOf(kDay, table), "--replace"});
  EXPECT_THAT(Held(), ElementsAre("#1 a@x A"));
  Ask({"import", FileOf(3 * kDay, table), "--replace"});
  EXPECT_THAT(Held(), ElementsAre("#2 a@x B"));
}

TEST_F(ForSale, ASaleStartsAndEndsByItself) {
  const absl::Time change = absl::Now() + absl::Seconds(2);
  const std::string at = absl::FormatTime("%Y-%m-%dT%H:%M:%S", change, absl::UTCTimeZone());
  const json sale = {{"regular_price", "20"}, {"sale_price", "12"}};
  Deliver("product.updated",
          Changed(Changed(WooProduct(1, "ENDS", 1), sale), {{"date_on_sale_to_gmt", at}}));
  Ask({"catalog",
       scratch_.Write(
           "feed.tsv",
           "id\ttitle\tavailability\tprice\tsale_price\tsale_price_effective_date\n"
           "STARTS\tA\tin_stock\t20 EUR\t12 EUR\t" +
               at +
               "Z/2099-01-01T00:00Z\n"
               "LATER\tB\tin_stock\t20 EUR\t12 EUR\t2098-01-01T00:00Z/2099-01-01T00:00Z\n")});
  Open();
  EXPECT_TRUE(Eventually(
      [&] { return EntryOf("STARTS").price() == "12.00" && EntryOf("ENDS").price() == "20.00"; }));
  EXPECT_EQ(EntryOf("LATER").price(), "20.00");
  v1::RecommendRequest cheap;
  cheap.set_max_price("15");
  EXPECT_EQ(Listable(cheap), Skus{"STARTS"});
}

TEST_F(ForSale, WooCommerceProductsThatNobodyCanBuyFromAListAreLeftOut) {
  int id = 0;
  for (const auto& [sku, members] : std::map<std::string, json>{
           {"LOCKED", {{"post_password", "x"}}},
           {"SEARCH", {{"catalog_visibility", "search"}}},
           {"UNPRICED", {{"price", ""}, {"purchasable", false}}},
           {"EXTERNAL", {{"type", "external"}, {"price", ""}, {"purchasable", false}}},
           {"FREE", {{"price", "0"}, {"post_password", ""}}}})
    Deliver("product.updated", Changed(WooProduct(++id, sku, 1), members));
  EXPECT_EQ(Listable(), (Skus{"EXTERNAL", "FREE"}));
}

TEST_F(ForSale, AProductKeepsItsStatisticsUnderANewSku) {
  Deliver("product.updated", WooProduct(1, "PEGS", 1));
  Deliver("products/update", ShopifyProduct(2, "gas", 1, {ShopifyVariant(2, "GAS", 3)}));
  for (int id = 1; id < 10; ++id)
    Deliver("order.created", WooOrder(id, "", id,
                                      id < 3   ? Arguments{"TENT", "PEGS"}
                                      : id < 5 ? Arguments{"STOVE", "GAS"}
                                               : Arguments{"SOCKS"}));
  Deliver("product.updated", WooProduct(1, "PEGS-2", 20));
  Deliver("products/update", ShopifyProduct(2, "gas", 20, {ShopifyVariant(2, "GAS-2", 3)}));
  Open();
  const auto with = [&](const char* product) {
    return ProductsIn(Ask({"recommend", "--history", product, "-k", "1", "--tau", "0"}));
  };
  EXPECT_THAT(with("TENT"), ElementsAre("PEGS-2"));
  EXPECT_THAT(with("STOVE"), ElementsAre("GAS-2"));
  EXPECT_THAT(with("PEGS-2"), ElementsAre(::testing::AnyOf("TENT", "SOCKS")));
  EXPECT_EQ(Listable(), (Skus{"GAS-2", "PEGS-2", "SOCKS", "STOVE", "TENT"}));
}

TEST_F(ForSale, UnderANewSkuAProductIsStillBoughtAgainOrHidden) {
  Deliver("product.updated", WooProduct(1, "PEGS", 1));
  Deliver("products/update", ShopifyProduct(2, "gas", 1, {ShopifyVariant(2, "GAS", 3)}));
  Deliver("order.created", WooOrder(1, "a@x", 1, {"PEGS", "GAS"}));
  Ask({"hide", "PEGS"});
  Deliver("product.updated", WooProduct(1, "PEGS-2", 20));
  Deliver("products/update", ShopifyProduct(2, "gas", 20, {ShopifyVariant(2, "GAS-2", 3)}));
  EXPECT_EQ(Listable(), Skus{"GAS-2"});
  Ask({"unhide", "PEGS-2"});
  EXPECT_EQ(Listable(), (Skus{"GAS-2", "PEGS-2"}));
  EXPECT_THAT(ProductsIn(Ask({"recommend", "--kind", "buy-again", "--customer", "a@x"})),
              UnorderedElementsAre("GAS-2", "PEGS-2"));
}

TEST_F(ForSale, VariationsWithoutSkusGiveTheirProductTheLowestPrice) {
  Deliver("product.updated", Changed(WooProduct(1, "TEE", 1, {2, 3}), {{"price", ""}}));
  Deliver("product.updated", Changed(WooVariation(2, 1, "TEE", 1), {{"price", "9"}}));
  Deliver("product.updated", Changed(WooVariation(3, 1, "TEE", 1), {{"price", "11"}}));
  EXPECT_EQ(EntryOf("TEE").price(), "9.00");
}

TEST_F(ForSale, WhatIsOverALimitNeverCostsTheRecord) {
  std::string name;
  for (int i = 0; i < 90; ++i) name += "茶";
  json order = ShopifyOrder(1, "", 1, {"", "CUP"});
  order["line_items"][0]["name"] = name;
  Deliver("orders/paid", order);
  json variant = Changed(ShopifyVariant(1, "", 0), {{"title", "Default Title"}});
  EXPECT_EQ(Listable().size(), 2);
  Deliver("products/update", Changed(ShopifyProduct(1, name, 2, {variant}), {{"title", name}}));
  EXPECT_EQ(Listable(), Skus{"CUP"});

  json cup = Changed(WooProduct(2, "CUP", 2), {{"stock_status", "outofstock"}});
  for (int i = 0; i < 101; ++i) cup["categories"].push_back({{"name", std::to_string(i)}});
  Deliver("product.updated", cup);
  EXPECT_EQ(Listable(), Skus());
}

TEST_F(ForSale, MagentosCategoryHasThoseBelowItInEitherSpelling) {
  Ask({"catalog",
       scratch_.Write(
           "magento.csv",
           "sku,store_view_code,attribute_set_code,product_type,categories,name,product_online\n"
           "K,,Default,simple,Default Category/Kitchen/Kettles,Kettle,1\nT,,Default,simple,Default "
           "Category/Tents,Tent,1\n")});
  for (const char* category : {"Default Category/Kitchen", "Default Category > Kitchen"})
    EXPECT_THAT(ProductsIn(Ask({"recommend", "--category", category})), ElementsAre("K"));
}

TEST_F(ForSale, APlatformsRulesHoldUnderAnotherProductColumn) {
  Ask({"catalog",
       scratch_.Write(
           "woo.csv",
           "ID,Type,SKU,Name,Published,Visibility in catalog,In stock?,Regular price,Parent\n"
           "1,variable,TEE,Tee,0,visible,1,,\n2,variation,TEE-S,Tee "
           "S,1,visible,1,5,TEE\n3,simple,MUG,Mug,1,visible,1,5,\n4,simple,JUG,Jug,1,search,1,5,"
           "\n"),
       "--product-column", "ID"});
  EXPECT_EQ(Listable(), Skus{"3"});
}

}  // namespace
}  // namespace rosenets
