// The catalog follows a shop's product webhooks.

#include "tests/harness/live_shop.h"
#include "tests/harness/webhooks.h"

namespace rosenets {
namespace {

class ShopCatalog : public LiveShop {
 protected:
  void SetUp() override { Open(); }

  void Update(const ProductUpdate& update) {
    v1::UpdateProductsRequest request;
    *request.add_products() = ToMessage(update);
    Must(client_->UpdateProducts(request));
  }
  void SendTee(int updated = 1) {
    Deliver("product.updated", WooProduct(1, "TEE", updated, {2, 3}));
    Deliver("product.updated", WooVariation(2, 1, "TEE-S", updated));
    Deliver("product.updated", WooVariation(3, 1, "TEE-M", updated));
  }

  const json out_ = {{"stock_status", "outofstock"}};
};

TEST_F(ShopCatalog, AShopifyProductKeepsItsVariantsCurrent) {
  json apron = WebhookSample("shopify-product");
  Deliver("products/create", apron);
  const v1::CatalogEntry unnamed = EntryOf("Apron - L / Blue");
  EXPECT_EQ(json({unnamed.title(), unnamed.parent_id(), unnamed.url(), unnamed.unavailable()}),
            json({"Apron", "apron", "/products/apron", "sold_out"}));
  EXPECT_THAT(unnamed.categories(), ElementsAre("Home & Garden > Aprons", "Kitchen"));
  for (const json& hiding : {json{{"status", "draft"}}, json{{"published_at", nullptr}}}) {
    Deliver("products/update",
            Changed(Changed(apron, hiding), {{"updated_at", "2025-05-01T00:00:00Z"}}));
    EXPECT_EQ(Listable(), Skus{"APRON-S"});
    Deliver("products/update", Changed(apron, hiding));
    EXPECT_EQ(Listable(), Skus());
    Deliver("products/update", apron);
  }
  apron["variants"].erase(0);
  Deliver("products/update", apron);  // It names a variant that it does not describe.
  EXPECT_EQ(Listable(), Skus{"APRON-S"});
  apron["variant_gids"].erase(0);
  Deliver("products/update", apron);
  EXPECT_EQ(Listable(), Skus());
}

TEST_F(ShopCatalog, AVariationThatComesFirstFindsItsParent) {
  Deliver("product.updated",
          Changed(WooVariation(18, 15, "APRON-S", 1), {{"stock_status", "onbackorder"}}));
  Deliver("product.updated", WebhookSample("woocommerce-product"));
  EXPECT_EQ(EntryOf("APRON-S").parent_id(), "APRON");
  EXPECT_EQ(Listable(), Skus{"APRON-S"});
}

TEST_F(ShopCatalog, AVariableProductIsListedOnlyThroughVariationsThatCanBeBought) {
  Deliver("order.created", WooOrder(9, "", 9, {"TEE"}));
  SendTee();
  EXPECT_EQ(Listable(), (Skus{"TEE-M", "TEE-S"}));
  Deliver("product.updated", Changed(WooVariation(2, 1, "TEE-S", 2), out_));
  Deliver("product.updated", Changed(WooVariation(3, 1, "TEE-M", 2), out_));
  EXPECT_EQ(Listable(), Skus());
  Deliver("product.updated", Changed(WooProduct(1, "TEE", 3, {2, 3}), out_));
  Deliver("product.updated", WooVariation(3, 1, "TEE-M", 4));
  EXPECT_EQ(Listable(), Skus{"TEE-M"});

  // Here the parent holds the stock, and only the parent is delivered.
  const json cap = Changed(WooProduct(4, "CAP", 1, {5}), {{"manage_stock", true}});
  Deliver("product.updated", cap);
  Deliver("product.updated", Changed(WooVariation(5, 4, "CAP-S", 1), {{"manage_stock", "parent"}}));
  Deliver("product.updated", Changed(cap, out_));
  EXPECT_EQ(Listable(), Skus{"TEE-M"});
  Deliver("product.updated", cap);
  EXPECT_EQ(Listable(), (Skus{"CAP-S", "TEE-M"}));
}

TEST_F(ShopCatalog, VariationsWithoutSkusAreListedUnderTheirParentsWhileOneIsInStock) {
  Deliver("product.updated", WooVariation(2, 1, "TEE", 1));
  Deliver("product.updated", WooProduct(1, "TEE", 1, {2, 3}));
  Deliver("product.updated", Changed(WooVariation(3, 1, "TEE", 2), out_));
  EXPECT_EQ(Listable(), Skus{"TEE"});
  EXPECT_EQ(EntryOf("TEE").parent_id(), "");
  Deliver("product.updated", Changed(WooVariation(2, 1, "TEE", 2), out_));
  EXPECT_EQ(Listable(), Skus());
}

TEST_F(ShopCatalog, ADisabledVariationStaysOutWhenItsParentIsPublishedAgain) {
  SendTee();
  Deliver("product.updated", Changed(WooVariation(2, 1, "TEE-S", 2), {{"status", "private"}}));
  Deliver("product.updated", Changed(WooProduct(1, "TEE", 3, {2, 3}), {{"status", "future"}}));
  EXPECT_EQ(Listable(), Skus());
  Open();
  Deliver("product.published", WooProduct(1, "TEE", 4, {2, 3}));
  EXPECT_EQ(Listable(), Skus{"TEE-M"});
  Deliver("product.updated", Changed(WooVariation(3, 1, "TEE-M", 5), {{"status", "private"}}));
  EXPECT_EQ(Listable(), Skus());
}

TEST_F(ShopCatalog, DeletedProductsAreNotListedAfterARestartOrALateDelivery) {
  SendTee();
  const json mug = ShopifyProduct(1, "mug", 1, {ShopifyVariant(1, "MUG", 3)});
  Deliver("products/create", mug);
  Deliver("products/delete", {{"id", 7}});
  Open();
  Deliver("products/create", ShopifyProduct(7, "jug", 1, {ShopifyVariant(7, "JUG", 3)}));
  Deliver("products/delete", {{"id", 1}});
  Deliver("products/update", Changed(mug, {{"updated_at", ShopTime(5) + "Z"}}));
  Deliver("product.deleted", {{"id", 1}}, "another-shop.example");
  EXPECT_EQ(Listable(), (Skus{"TEE-M", "TEE-S"}));

  for (const int id : {1, 2, 3}) Deliver("product.deleted", {{"id", id}});
  SendTee(2);
  EXPECT_EQ(Listable(), Skus());
  Open();
  Deliver("product.restored", WooProduct(1, "TEE", 3, {2, 3}));
  EXPECT_EQ(Listable(), (Skus{"TEE-M", "TEE-S"}));
  Deliver("product.updated", WooProduct(1, "TEE", 4, {3}));
  Deliver("product.updated", WooVariation(2, 1, "TEE-S", 3));
  EXPECT_EQ(Listable(), Skus{"TEE-M"});

  json order = WooOrder(9, "", 9, {"GONE"});
  order["line_items"][0].update({{"sku", nullptr}, {"product_id", 0}});
  Deliver("order.updated", order);
  EXPECT_EQ(Listable(), Skus{"TEE-M"});
  EXPECT_EQ(TryToDeliver("products/delete", mug), 400);
}

TEST_F(ShopCatalog, AnUntrackedVariantStaysInStockAndATrackedOneSellsOut) {
  json order = ShopifyOrder(1, "", 1, {"BY-ORDER"});
  order["line_items"][0].update(
      {{"variant_inventory_management", nullptr}, {"product_exists", true}});
  Deliver("orders/create", order);
  const auto item = [](int variant, const json& sku, bool tracked, int updated) {
    return json({{"id", 5'000 + variant},
                 {"sku", sku},
                 {"tracked", tracked},
                 {"updated_at", ShopTime(updated) + "Z"}});
  };
  Deliver("inventory_items/update", item(3, nullptr, false, 2));
  Open();
  Deliver("products/update",
          ShopifyProduct(1, "art", 3,
                         {ShopifyVariant(1, "BY-ORDER", 0), ShopifyVariant(2, "BY-ITEM", 0),
                          ShopifyVariant(3, "", 0), ShopifyVariant(4, "TRACKED", 0)}));
  Deliver("inventory_items/update", item(2, "BY-ITEM", false, 4));
  EXPECT_EQ(Listable(), (Skus{"BY-ITEM", "BY-ORDER", "The art - Size 3"}));
  Deliver("inventory_items/update", item(1, "BY-ORDER", true, 6));
  Deliver("inventory_items/update", item(1, "BY-ORDER", false, 5));
  Deliver("orders/updated", order);
  EXPECT_EQ(Listable(), (Skus{"BY-ITEM", "The art - Size 3"}));
}

TEST_F(ShopCatalog, ASharedSkuIsOnOfferWhileAnyLiveVariantCanBeBought) {
  const auto tee = [](int updated, int small) {
    return ShopifyProduct(1, "tee", updated,
                          {ShopifyVariant(1, "TEE", small), ShopifyVariant(2, "TEE", 0)});
  };
  const json sale = ShopifyProduct(2, "tee-sale", 1, {ShopifyVariant(3, "TEE", 2)});
  Deliver("products/create", tee(1, 5));
  EXPECT_EQ(Listable(), Skus{"TEE"});
  Deliver("products/create", sale);
  Deliver("products/update", tee(2, 0));
  EXPECT_EQ(std::pair(Listable(), EntryOf("TEE").url()),
            std::pair(Skus{"TEE"}, std::string("/products/tee-sale")));
  Deliver("products/update", Changed(sale, {{"status", "archived"}}));
  EXPECT_EQ(Listable(), Skus());
  Open();
  Deliver("products/update", tee(1, 5));  // A retry from before the restart.
  EXPECT_EQ(Listable(), Skus());
  Deliver("products/update", tee(3, 1));
  EXPECT_EQ(std::pair(Listable(), EntryOf("TEE").url()),
            std::pair(Skus{"TEE"}, std::string("/products/tee")));
}

TEST_F(ShopCatalog, WhatTheOperatorHidStaysHiddenAndAnOverrideLastsUntilTheNextDelivery) {
  const json wrap = WooProduct(1, "WRAP", 1);
  const json draft = Changed(wrap, {{"status", "draft"}});
  Deliver("product.created", wrap);
  Ask({"hide", "WRAP"});
  for (const json& product : {draft, wrap}) Deliver("product.updated", product);
  Ask({"catalog", scratch_.Write("c.csv", "sku,status\nWRAP,active\n")});
  EXPECT_EQ(Listable(), Skus());
  Ask({"unhide", "WRAP"});
  EXPECT_EQ(Listable(), Skus{"WRAP"});

  Deliver("product.updated", Changed(draft, out_));
  Answer("UpdateProducts",
         R"({"products": [{"productId": "WRAP", "hidden": false, "inStock": true}]})");
  Deliver("product.updated", WooProduct(2, "BOW", 1));
  EXPECT_EQ(Listable(), (Skus{"BOW", "WRAP"}));
  Deliver("product.updated", draft);
  EXPECT_EQ(Listable(), Skus{"BOW"});
}

TEST_F(ShopCatalog, AFamilyThatAnEarlierReleaseStoredFollowsItsParent) {
  Update({.product_id = "TEE-S", .parent_id = "TEE", .hidden = true});
  Update({.product_id = "TEE", .hidden = true});
  Update({.product_id = "MUG-OLD", .parent_id = "mug"});
  Deliver("product.updated", WooProduct(1, "TEE", 1, {2}));
  Deliver("products/update", ShopifyProduct(1, "mug", 1, {ShopifyVariant(1, "MUG", 3)}));
  EXPECT_EQ(Listable(), (Skus{"MUG", "TEE-S"}));
}

TEST_F(ShopCatalog, AShopWithANewAddressKeepsItsProductsAndOrders) {
  SendTee();
  Deliver("order.created", WooOrder(9, "ann", 9, {"TEE-S"}));
  Deliver("product.updated", Changed(WooVariation(2, 1, "TEE-S", 2), out_), "www.a.example");
  Deliver("order.updated", WooOrder(9, "bob", 10, {"TEE-S"}), "www.a.example");
  EXPECT_EQ(Listable(), Skus{"TEE-M"});
  EXPECT_THAT(Held(), ElementsAre("9 bob TEE-S"));
}

TEST_F(ShopCatalog, InAHeadlessShopTheStatusAloneDecides) {
  const json mug = Changed(ShopifyProduct(1, "mug", 1, {ShopifyVariant(1, "MUG", 3)}),
                           {{"published_at", nullptr}});
  Deliver("products/update", mug);
  EXPECT_EQ(Listable(), Skus());
  Open({"--shopify-headless"});
  Deliver("products/update", mug);
  EXPECT_EQ(Listable(), Skus{"MUG"});
  Deliver("products/update", Changed(mug, {{"status", "draft"}}));
  EXPECT_EQ(Listable(), Skus());
}

TEST_F(ShopCatalog, CategoryNamesAreDecodedBeforeTheyAreMatched) {
  Update({.product_id = "CUP", .categories = {{"Kitchen > Cups & Mugs"}}});
  Deliver("product.updated",
          Changed(WooProduct(1, "CUP", 1), {{"categories",
                                             {{{"name", "Cups &amp; Mugs"}},
                                              {{"name", "Chef&#039;s &#x2605; &amp;lt; R&D;"}}}}}));
  EXPECT_THAT(EntryOf("CUP").categories(),
              ElementsAre("Chef's ★ &lt; R&D;", "Kitchen > Cups & Mugs"));
}

TEST_F(ShopCatalog, PricesPicturesAndLinksArriveAndABadOneCostsNothingElse) {
  json mug =
      ShopifyProduct(1, "mug", 1, {ShopifyVariant(1, "MUG-S", 3), ShopifyVariant(2, "MUG-L", 3)});
  mug["images"] = {{{"id", 8}, {"src", "https://cdn.example/8.jpg"}},
                   {{"id", 9}, {"src", "https://cdn.example/9.jpg"}}};
  mug["image"] = mug["images"][0];
  mug["variants"][1].update({{"image_id", 9}, {"price", "19.5"}});
  Deliver("products/create", mug);
  const auto shown = [&](const std::string& sku) {
    const v1::CatalogEntry entry = EntryOf(sku);
    return absl::StrCat(entry.price(), " ", entry.image_url(), " ", entry.url());
  };
  EXPECT_EQ(shown("MUG-S"), "15.00 https://cdn.example/8.jpg /products/mug");
  EXPECT_EQ(shown("MUG-L"), "19.50 https://cdn.example/9.jpg /products/mug");

  const json cup =
      Changed(WooProduct(1, "CUP", 1), {{"price", "8"},
                                        {"regular_price", "10"},
                                        {"sale_price", "8"},
                                        {"permalink", "https://a.example/cup"},
                                        {"images", {{{"src", "https://a.example/cup.jpg"}}}}});
  Deliver("product.created", cup);
  EXPECT_EQ(shown("CUP"), "8.00 https://a.example/cup.jpg https://a.example/cup");
  Deliver("product.updated", Changed(cup, {{"price", "free"},
                                           {"sale_price", nullptr},
                                           {"regular_price", json::array()},
                                           {"permalink", "javascript:alert(1)"},
                                           {"images", json::array()},
                                           {"name", "Cup"}}));
  EXPECT_EQ(shown("CUP") + " " + EntryOf("CUP").title(), "8.00  https://a.example/cup Cup");
  EXPECT_THAT(server_->err(), Says("cannot be read, in permalink and price"));
}

TEST_F(ShopCatalog, TheApiRefusesABadPriceOrLinkAndAListCanBeDrawnFromOneCall) {
  for (const char* field :
       {R"("price": "-1")", R"("price": "1,5")", R"("price": "1.0000001")", R"("price": "1e3")",
        R"("url": "//evil.example")", R"("url": "/\\evil.example")", R"("url": "/\t/evil.example")",
        R"("imageUrl": "data:image/png,x")", R"("imageUrl": "https://")"}) {
    EXPECT_THAT(
        Try("UpdateProducts", absl::StrCat(R"({"products": [{"productId": "A", )", field, "}]}"))
            .error(),
        Says("400 invalid_argument", "Nothing was changed"))
        << field;
  }
  Answer("UpdateProducts", R"({"products": [
      {"productId": "tee", "title": "Tee", "price": "12.5", "imageUrl": "/tee.jpg", "url": "https://a.example/tee"},
      {"productId": "tee-S", "parentId": "tee", "imageUrl": "/s.jpg"},
      {"productId": "cap", "price": "0.000001"}, {"productId": "bag", "price": "3"}, {"productId": "bag", "price": ""}]})");
  Must(client_->GetStats());
  EXPECT_EQ(
      Answer("Recommend",
             R"({"minPrice": "12.50", "maxPrice": "12.50", "includeProducts": true})")["items"][0]
                                                                                      ["product"],
      json({{"productId", "tee-S"},
            {"inStock", true},
            {"title", "Tee"},
            {"parentId", "tee"},
            {"price", "12.50"},
            {"imageUrl", "/s.jpg"},
            {"url", "https://a.example/tee"}}));
  v1::RecommendRequest cheap;
  cheap.set_max_price("12.499999");
  EXPECT_EQ(Listable(cheap), Skus{"cap"});
  EXPECT_THAT(Try("Recommend", R"({"minPrice": "2", "maxPrice": "1"})").error(),
              Says("min_price is above"));
  EXPECT_THAT(Try("Recommend", R"({"maxPrice": "$1"})").error(),
              Says("max_price is not an amount"));
}

}  // namespace
}  // namespace rosenets
