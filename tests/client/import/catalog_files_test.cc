// Catalogs' prices, pictures, links, visibility and variants, and feeds in XML.
#include "absl/strings/str_replace.h"

#include "client/import/text/amounts.h"
#include "tests/client/import/readers.h"

namespace rosenets {
namespace {

class Catalogs : public Readers {
 protected:
  // Each entry as "id|price|image|link".
  Texts Details(const std::string& content) {
    Texts shown;
    for (const ProductUpdate& entry : Must(Catalog(content))) {
      const std::optional<Price> price = entry.price.value_or(std::nullopt);
      shown.push_back(fmt::format("{}|{}|{}|{}", entry.product_id,
                                  price ? FormatMoney(price->current()) : "",
                                  entry.image_url.value_or(""), entry.url.value_or("")));
    }
    return shown;
  }

  // The entries that make their products eligible without any sales.
  Texts Offered(const std::string& content) {
    Texts ids;
    for (const ProductUpdate& entry : Must(Catalog(content))) {
      if (entry.hidden != true && entry.in_stock != false && entry.parent_only != true &&
          !entry.placeholder)
        ids.push_back(entry.product_id);
    }
    return ids;
  }
};

TEST(Amounts, AreReadInEverySpelling) {
  for (const char* cell :
       {"1234.5", "1.234,50", "1,234.50", "1 234,50 €", "$1,234.50", "1234.50 USD", "CHF 1'234.50",
        "R$ 1.234,50", "1234,5000000", "1.2345E+03"})
    EXPECT_EQ(ReadAmount(cell).value_or(Amount()).millionths, 1'234'500'000) << cell;
  for (const auto& [cell, mark, thousandths] : {std::tuple{"1,234", '\0', 1'234'000},
                                                {"1.234", '\0', 1'234},
                                                {"1.234", ',', 1'234'000},
                                                {"1.234 €", '\0', 1'234'000},

                                                {"0.001", ',', 1},
                                                {"1.000.000", '.', 1'000'000'000},
                                                {"-$6.00", '\0', -6'000}})
    EXPECT_EQ(ReadAmount(cell, mark).value_or(Amount()).millionths, int64_t{thousandths} * 1'000)
        << cell;
  for (const char* cell :
       {"", "free", "1.2.3", "12-15", "from 12", "1,23,4.5", "1e5", "1234567890123"})
    EXPECT_FALSE(ReadAmount(cell).has_value()) << cell;
}

TEST_F(Catalogs, ASalePriceWinsWhileItsSaleRuns) {
  EXPECT_THAT(Details("SKU,Visibility in catalog,Regular price,Sale price,Date sale price "
                      "starts,Date sale price ends,Images\n"
                      "a,visible,9,7,,,\"https://x/w_1,h_1/a.jpg, "
                      "https://x/b.jpg\"\nb,visible,9,7,2001-01-01 0:00:00,2999-01-01 23:59:59,\n"
                      "c,visible,9,7,2999-01-01,,\nd,visible,9,7,,2001-01-01,\n"),
              ElementsAre("a|7.00|https://x/w_1,h_1/a.jpg|", "b|7.00||", "c|9.00||", "d|9.00||"));
  EXPECT_THAT(Details("id,image_link,price,sale_price,sale_price_effective_date\na,,9 USD,7 "
                      "USD,2001-01-01T00:00+0100/2001-02-01T00:00+0100\n"
                      "b,,9 USD,7 USD,2001-01-01T00:00Z/2999-02-01T00:00Z\n"),
              ElementsAre("a|9.00||", "b|7.00||"));
  EXPECT_THAT(Details("sku,product_online,price,special_price,special_price_to_date,base_image,url_"
                      "key\na,1,9,7,1/2/01,/m/h/x.jpg,tent\nb,1,9,7,,no_selection,\n"),
              ElementsAre("a|9.00|/media/catalog/product/m/h/x.jpg|/tent.html", "b|7.00||"));
  EXPECT_THAT(Details("handleId,fieldType,sku,price,discountMode,discountValue\n1,Product,a,9.99,"
                      "PERCENT,15\n2,Product,b,9.5,AMOUNT,1\n"),
              ElementsAre("a|8.49||", "b|8.50||"));
}

TEST_F(Catalogs, AnUnreadablePriceOrLinkIsLeftOutWithANote) {
  EXPECT_THAT(
      Details("sku,price,image,url\na,ask us,a.jpg,javascript:alert(1)\nb,$12.50,//x/b.jpg,/b\n"),
      ElementsAre("a|||", "b|12.50|https://x/b.jpg|/b"));
  EXPECT_THAT(notes_, Says("line 2", "ask us", "a.jpg", "javascript", "is kept"));
}

TEST_F(Catalogs, AColumnOfVisibilityIsUsedUnlessAFlagSaysOtherwise) {
  for (const auto& [name, live, hidden, column] :
       {std::tuple{"Visible", "Yes", "No", Column::kVisibility},
        {"Show in shop", "1", "0", Column::kVisibility},
        {"Visibility", "public", "hidden", Column::kVisibility},
        {"Listing status", "active", "draft", Column::kStatus},
        {"Item Visibility", "visible", "unavailable", Column::kVisibility},
        {"is_archived", "false", "true", Column::kHidden}}) {
    SCOPED_TRACE(name);
    const std::string table =
        fmt::format("sku,title,{}\na,Tent,{}\nb,Mug,{}\n", name, live, hidden);
    options_.columns = {};
    EXPECT_THAT(Offered(table), ElementsAre("a"));
    options_.columns = {{column, "none"}};
    EXPECT_THAT(Offered(table), ElementsAre("a", "b"));
  }
}

TEST_F(Catalogs, WhatIsForSaleHasItsNameAndPriceInAnyLanguage) {
  const auto for_sale = [&](const std::string& file) {
    options_.encoding = EncodingOfSample(file);
    Texts shown;
    for (const ProductUpdate& update : Must(Catalog(ReadFile(Sample("catalogs/" + file))))) {
      Listing entry;
      update.ApplyTo(entry);
      if (entry.in_stock && !entry.hidden && !entry.parent_only)
        shown.push_back(fmt::format("{} {} {}", update.product_id, entry.title,
                                    FormatMoney(entry.price.value_or(Price()).current())));
    }
    std::ranges::sort(shown);
    return shown;
  };
  const auto ladle = [](const char* price) {
    return AllOf(::testing::StartsWith("LADLE"), ::testing::EndsWith(price));
  };
  EXPECT_THAT(for_sale("wix-no-skus.csv"), ElementsAre("Apron Apron 18.00", "Kettle Kettle 39.00"));
  EXPECT_THAT(for_sale("loyverse-not-for-sale.csv"),
              ElementsAre("KETTLE Kettle 34.00", ladle(" 9.50")));
  EXPECT_THAT(for_sale("loyverse-spanish.csv"), ElementsAre("KETTLE Tetera 34.00", ladle(" 9.50")));
  EXPECT_THAT(for_sale("tiendanube-products.csv"),
              ElementsAre("KETTLE Tetera 29000.00", ladle(" 9500.00")));
  EXPECT_THAT(for_sale("etsy-listings-italian.csv"),
              ElementsAre("KETTLE Bollitore 34.00", ladle(" 9.50")));
  EXPECT_THAT(Outcome(Catalog(ReadFile(Sample("catalogs/repeated-ids.csv")))),
              Says("only 2 different values", "--product-column"));
  options_.columns = {{Column::kProduct, "1"}};
  EXPECT_EQ(for_sale("repeated-ids.csv").size(), 8);
}

TEST_F(Catalogs, CategoriesAndTitlesAreReadAsTheirPlatformMeansThem) {
  const auto categories = [&](const std::string& content) {
    return Must(Catalog(content)).back().categories.value_or(Texts());
  };
  const std::string magento =
      "sku,store_view_code,attribute_set_code,product_type,categories,name,product_online\n"
      "K,,Default,simple,Default Category/Kitchen/Kettles,Kettle,1\n";
  EXPECT_THAT(categories(magento), ElementsAre("Default Category > Kitchen > Kettles"));
  Listing kettle;
  for (const ProductUpdate& update :
       Must(Catalog(magento + "K,de,Default,simple,,Wasserkocher,\n")))
    update.ApplyTo(kettle);
  EXPECT_EQ(kettle.title, "Kettle");
  EXPECT_THAT(categories("sku,category\nA,Home &amp; Garden\n"), ElementsAre("Home & Garden"));
  EXPECT_THAT(categories("<rss><item><id>A</id><product_type>A &gt; B, C &gt; "
                         "D</product_type><product_type>E</product_type></item></rss>"),
              UnorderedElementsAre("A > B", "C > D", "E"));
  EXPECT_THAT(
      Must(Catalog("Handle,Title,Product Category,Type,Variant SKU\nh,T,Home > Aprons,Linen,A\n")),
      Contains(
          ::testing::Field(&ProductUpdate::categories,
                           ::testing::Optional(UnorderedElementsAre("Home > Aprons", "Linen")))));
}

TEST_F(Catalogs, AStatusHides) {
  EXPECT_THAT(Offered("sku,title,status\na,A,Discontinued\nb,B,Deactivated\nc,C,hidden\nd,D,\n"),
              ElementsAre("d"));
}

TEST_F(Catalogs, AHandleAloneDoesNotMakeACatalogShopifys) {
  const std::string table = "id,handle,title,price\n17,tea,Tea,2.50\n";
  EXPECT_THAT(Details(table), ElementsAre("17|2.50||"));
  EXPECT_THAT(notes_, Not(HasSubstr("Shopify's")));
  EXPECT_EQ(Must(Catalog(table)).at(0).parent_id, "tea");
}

TEST_F(Catalogs, PricesThatDisagreeOnTheDecimalMarkAreEachReadAlone) {
  EXPECT_THAT(Details("sku,name,price\na,A,\"1.234,50\"\nb,B,$12.50\nc,C,\"$1,234\"\n"),
              ElementsAre("a|1234.50||", "b|12.50||", "c|1234.00||"));
}

TEST_F(Catalogs, AFeedMayHaveFewAttributesOrOtherWordsForItsStock) {
  EXPECT_THAT(Offered("id,title,link,price,gtin\na,A,/a,5,2000000000015\n"), ElementsAre("a"));
  EXPECT_THAT(Offered("id,image_link,availability\na,,pending\nb,,mark_as_sold\n"
                      "c,,https://schema.org/InStock\nd,,http://schema.org/OutOfStock\n"
                      "e,,available for order\n"),
              ElementsAre("c", "e"));
}

TEST_F(Catalogs, AHeadlessShopsStatusAloneHidesItsProducts) {
  options_.shopify_headless = true;
  EXPECT_THAT(Offered(ReadFile(Sample("platforms/shopify-new-products.csv"))),
              UnorderedElementsAre("APRON-S", "KETTLE", "HIDDEN-MITT-S", "HIDDEN-MITT-L"));
}

TEST_F(Catalogs, VariantsWithoutSkusOrWithManyDoNotStopTheImport) {
  const std::string wix =
      "handleId,fieldType,name,sku,visible\n1,Product,Cap,,false\n1,Variant,,,true\n2,Product,Tee,,"
      "true\n2,Variant,,,true\n2,Variant,,T-L,true\n";
  EXPECT_THAT(Offered(wix), ElementsAre("Tee", "T-L"));
  EXPECT_EQ(left_out_["a variant without a SKU"], 2);
  EXPECT_EQ(Must(Catalog(wix)).at(0).hidden, true);  // Orders name it "Cap".

  std::string skus = "SKU-0";
  for (int i = 0; i < 100; ++i) skus += fmt::format(",SKU-{}", i);
  EXPECT_EQ(
      Offered(fmt::format("TITLE,CURRENCY_CODE,IMAGE1,SKU\nMitt,USD,,\"{}\"\nCap,USD,,\n", skus))
          .size(),
      101);
}

TEST_F(Catalogs, AWooCommerceVariationKeepsItsOwnStateApartFromItsParents) {
  ImportSummary summary(&options_);
  const std::string file =
      scratch_.Write("woo.csv",
                     "ID,Type,SKU,Published,Visibility in catalog,In "
                     "stock?,Stock,Parent\n8,\"variation, virtual\",T-S,-1,visible,1,parent,id:7\n"
                     "7,variable,T,-1,visible,1,3,\n9,variation,,-1,visible,0,,T\n");
  const std::vector<ShopProduct> products =
      Must(ReadCatalogFiles({&file, 1}, summary)).shop_products;
  ASSERT_EQ(products.size(), 1);
  const ShopItem& own = products[0].own;
  EXPECT_EQ(std::tuple(own.id, own.details.hidden, own.details.parent_only),
            std::tuple("7", true, true));
  const ShopItem& small = products[0].variants.at(0);
  EXPECT_EQ(std::tuple(small.id, small.details.hidden, small.stock_in_parent),
            std::tuple("8", false, true));
  EXPECT_EQ(products[0].variants.at(1).details.product_id, "T");
}

TEST_F(Catalogs, AFeedIsTheSameAsRssAtomAndTsvInAnyEncoding) {
  options_.as_of = absl::UnixEpoch();
  const std::string rss = ReadFile(Sample("platforms/google-feed.xml"));
  const std::vector<ProductUpdate> expected =
      Must(Catalog(ReadFile(Sample("platforms/google-feed.tsv"))));
  for (const std::string& feed : {rss, "\n  " + rss,
                                  absl::StrReplaceAll(rss, {{"<item>", "<entry><id>urn:1</id>"},
                                                            {"</item>", "</entry>"},
                                                            {"<g:link>", "<link href=\""},
                                                            {"</g:link>", "\"/>"}})})
    EXPECT_EQ(Must(Catalog(feed)), expected);
  const std::string western =
      "<?xml version='1.0' encoding='windows-1252'?><rss><item><id>CAF\xc9</id></item></rss>";
  EXPECT_THAT(Outcome(Catalog(western)), Says("--encoding"));
  options_.encoding = "windows-1252";
  EXPECT_THAT(Offered(western), ElementsAre("CAFÉ"));
  options_.encoding = "utf-16";
  EXPECT_EQ(Must(Catalog(Converted(rss, "UTF-16"))), expected);
  options_ = {};
  EXPECT_THAT(Refusal(rss, ".xml"), Says("`rosenets catalog`"));
}

TEST_F(Catalogs, AFeedPastTheLimitsOrWithEntitiesIsRefusedWithItsLine) {
  std::string deep = "<rss>";
  for (int i = 0; i < 70; ++i) deep += "<a>";
  for (const auto& [feed, cause] : std::vector<std::pair<std::string, std::string>>{
           {deep, "64 levels"},
           {"<!DOCTYPE rss [<!ENTITY a 'b'>]><rss>&a;</rss>", "document type"},
           {"<rss><item><id>&a;</id></item></rss>", "entity"},
           {"<rss><item><id>a</id></item>", "damaged"},
           {"<rss>" + std::string(2 << 20, 'x'), "1 MiB"}}) {
    EXPECT_THAT(Outcome(Catalog("\n" + feed)), Says("line 2", cause));
  }
  EXPECT_THAT(Outcome(Catalog("<?xml version='1.0'?><products/>")),
              Says("no Google Merchant feed"));
}

}  // namespace
}  // namespace rosenets
