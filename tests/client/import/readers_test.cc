#include "tests/client/import/readers.h"

#include "absl/strings/str_replace.h"
#include "fmt/format.h"
#include "fmt/ranges.h"

#include "client/import/files/edge_file.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

TEST_F(Readers, EncodingsSeparatorsLineEndsAndGzipChangeNothing) {
  const std::string clean = ReadFile(Sample("clean.csv"));
  const Texts expected = Orders(clean);
  ASSERT_THAT(expected, Contains("a@example.com/1007@1748017200: CAFÉ-250*4 00731*1"));
  for (const char* encoding : {"UTF-16", "UTF-16LE", "UTF-16BE", "UTF-32", "WINDOWS-1252"}) {
    EXPECT_THAT(Refusal(Converted(clean, encoding)), Says("--encoding")) << encoding;
    options_.encoding = encoding;
    EXPECT_EQ(Orders(Converted(clean, encoding)), expected) << encoding;
    options_ = {};
  }
  for (const auto& [from, to] : std::vector<std::pair<std::string, std::string>>{
           {",", ";"},
           {",", "\t"},
           {",", "|"},
           {",", " , "},
           {"\n", "\r\n"},
           {"\n", "\r"},
           {"\n", "\n,,,,\n\n"},
           {"\n", ",\n"},
           {"order_id", "sep=,\nMy \"sales\", 2025\n\nORDER ID"},
           {"00731", "\"=\"\"00731\"\"\""},
           {"1001,", "1001.0,"},
           {"1001,", "1.001E+03,"}}) {
    EXPECT_EQ(Orders(absl::StrReplaceAll(clean, {{from, to}})), expected) << to;
  }
  const std::string zipped = rosenets::Run({"gzip", "-c", Sample("clean.csv")}).out;
  EXPECT_EQ(Orders(zipped, ".gz"), expected);
  EXPECT_THAT(Refusal(zipped.substr(0, zipped.size() - 20), ".gz"), Says("cut short"));
}

TEST_F(Readers, AnotherCodePageOrAMixtureIsRefusedUntilItIsNamed) {
  const std::string russian = Converted("order,sku\n1,Палатка\n", "WINDOWS-1251");
  EXPECT_THAT(Refusal(russian), Says("line 2", "--encoding"));
  EXPECT_THAT(Refusal("order,sku\n1,CAFÉ\n2,CAF\xc9\n"), Says("line 3", "not UTF-8"));
  for (const std::string bytes : {"\xf4\x90\x80\x80", "\xf8\x88\x80\x80\x80", "\xed\xa0\x80"})
    EXPECT_THAT(Refusal("order,sku\n1,a" + bytes + "\n2,b\n"), Says("line 2", "not UTF-8"));
  options_.encoding = "windows-1251";
  EXPECT_THAT(Orders(russian), ElementsAre("/1@0: Палатка*1"));
}

TEST_F(Readers, DatesAreReadInEverySpelling) {
  for (const char* cell : {"2025-03-14T21:05:00Z",
                           "2025-03-14 22:05:00+01:00",
                           "2025-03-14 17:05:00 -0400",
                           "2025-03-14 21:05:00 UTC",
                           "2025/3/14 21:05",
                           "2025-03-14T21:05:00.000+00",
                           "14.03.2025 21:05",
                           "14/03/25 21:05",
                           "3/14/2025 9:05 PM",
                           "03-14-2025 09:05:00 p.m.",
                           "Mar 14, 2025 09:05:00 PM",
                           "March 14th, 2025 at 9:05pm",
                           "14-MAR-25 21:05",
                           "Fri, 14 Mar 2025 21:05:00 GMT",
                           "Fri Mar 14 14:05:00 PDT 2025",
                           "14. März 2025 21:05 Uhr",
                           "14 mars 2025 21:05",
                           "2025年3月14日 21:05",
                           "1741986300",
                           "1741986300.0",
                           "1741986300000",
                           "1741986300000000",
                           "20250314210500",
                           "20250314T210500Z",
                           "45730.878472222"}) {
    EXPECT_THAT(Orders(fmt::format("order;sku;date\n1;a;{}\n", cell)),
                ElementsAre("/1@1741986300: a*1"))
        << cell;
  }
  for (const char* cell : {"last week", "2025-02-30", "31/31/2025", "2025-03-14 25:00",
                           "14 Foo 2025", "1.74199E+09", "21:05", "2025-03-14 21:05 XYZ"}) {
    EXPECT_THAT(Refusal(fmt::format("order;sku;date\n1;a;{}\n", cell)),
                Says("line 2", "not a date"))
        << cell;
  }
  EXPECT_THAT(Refusal("order,sku,date\n1,a,2925-01-01\n"), Says("line 2", "ahead"));
  options_.zone = *ReadTimeZone("Europe/Berlin");
  EXPECT_THAT(Orders("Order,SKU,Date,Time\n1,a,2025-03-14,22:05\n"),
              ElementsAre("/1@1741986300: a*1"));
}

TEST_F(Readers, TheWholeColumnDecidesDayOrMonth) {
  const std::string unsure = "order,sku,date\n1,a,01/02/1970\n";
  EXPECT_THAT(Orders(unsure + "2,a,13/01/1970\n"), Contains("/1@2678400: a*1"));
  EXPECT_THAT(Orders(unsure + "2,a,01/13/1970\n"), Contains("/1@86400: a*1"));
  EXPECT_THAT(Must(Read({unsure, "order,sku,date\n2,a,01/13/1970\n"})), Contains("/1@86400: a*1"));
  EXPECT_THAT(Refusal(unsure), Says("--date-order"));
  EXPECT_THAT(Refusal(unsure + "2,a,13/01/1970\n3,a,01/13/1970\n"), Says("line 3", "line 4"));
  options_.date_order = DateOrder::kMonthFirst;
  EXPECT_THAT(Orders(unsure), ElementsAre("/1@86400: a*1"));
  EXPECT_THAT(Refusal(unsure + "2,a,13/01/1970\n"), Says("line 3", "month-first"));
}

TEST_F(Readers, AnOrdersRowsNeedNotBeAdjacentAndTakeItsEarliestTime) {
  EXPECT_THAT(Orders("order_id,customer_id,sku,time\n1,,a,\n2,17850.0,b,5\n1,ann,c,9\n2,17850,d,"
                     "4\n3,,e,1\n1,ann,f,9\n"),
              ElementsAre("/3@1: e*1", "17850/2@4: b*1 d*1", "ann/1@9: a*1 c*1 f*1"));
  EXPECT_THAT(Orders("order_id,customer_id,sku,time\n1,ann,a,1\n1,bob,b,2\n,,c,\n"),
              ElementsAre("ann/1@1: a*1", "bob/1@2: b*1 c*1"));
}

TEST_F(Readers, IdsArePreferredToNamesAndFlagsOverrideBoth) {
  const std::string table =
      "Customer Name,Product Name,Client ID,Item SKU,Order #\nAnn Lee,Tent,7,T-1,1\n";
  EXPECT_THAT(Orders(table), ElementsAre("7/1@0: T-1*1"));
  EXPECT_THAT(Orders("Customer Name,Product Name\nAnn Lee,Tent\n"),
              ElementsAre("Ann Lee/derived@0: Tent*1"));
  EXPECT_THAT(Orders("Bestellnummer;Kunde;Artikel-Nr.;Menge\n1;ann;a;1.200,00\n"),
              ElementsAre("ann/1@0: a*1200"));
  options_.columns = {{Column::kProduct, "product name"}, {Column::kCustomer, "none"}};
  EXPECT_THAT(Orders(table), ElementsAre("/1@0: Tent*1"));
  options_.columns = {{Column::kProduct, "nope"}};
  EXPECT_THAT(Refusal(table), Says("--product-column", "\"Item SKU\""));
  options_.columns = {{Column::kProduct, "1"}, {Column::kCustomer, "2"}, {Column::kTime, "4"}};
  EXPECT_THAT(Orders("B001,A9,5.0,1400000000\n"), ElementsAre("A9/derived@1400000000: B001*1"));
}

TEST_F(Readers, GuestsNeverBecomeOneCustomer) {
  EXPECT_THAT(
      Orders(
          "order_id,customer_id,billing_email,sku\n1,0,a@x,a\n2,NULL,,b\n3,Guest,,c\n4,null,,d\n"),
      ElementsAre("/1@0: a*1", "/2@0: b*1", "/3@0: c*1", "/4@0: d*1"));
}

TEST_F(Readers, StatusesDecideWhatIsSentAndTheRestIsCountedByReason) {
  EXPECT_THAT(Orders("order,status,sku,qty,title\n1,wc-completed,a,1,A\n2,Refunded,b,1,B\n2,,c,1,"
                     "C\n3,failed,d,1,D\n4,Pending payment,d,1,D\n"
                     "5,refunded,a,-1,damaged\n6,shipped,a,1,A\n6,cancelled,e,1,E\n"),
              ElementsAre("/1@0: a*1", "/2@-1: cancelled", "/5@0: a*-1", "/6@0: a*1"));
  EXPECT_THAT(left_out_, UnorderedElementsAre(std::pair("cancelled or refunded", 3),
                                              std::pair("status \"failed\"", 1),
                                              std::pair("status \"Pending payment\"", 1)));
  ASSERT_EQ(updates_.size(), 1);  // A catalog entry would make the others eligible.
  EXPECT_EQ(updates_[0].title, "A");
  EXPECT_THAT(Orders("increment_id,sku,qty_ordered,qty_refunded\n1,a,3,1\n2,a,1,1\n"),
              ElementsAre("/1@0: a*2", "/2@-1: cancelled"));
  EXPECT_THAT(Refusal("user,item,event\nann,a,wishlist\n"),
              Says("no purchases", "event \"wishlist\": 1"));
  EXPECT_THAT(Refusal("user,item\n"), Says("no purchases", "no rows"));
}

TEST_F(Readers, ABadRowStopsEverythingUnlessItIsSkipped) {
  const std::string start = "order,customer,sku,qty,note\n1,ann,a,1,\"two\nlines\"\n";
  for (const auto& [row, cause] : std::vector<std::pair<std::string, std::string>>{
           {"2,bob,b,many,", "not a quantity"},
           {"2,bob,,1,", "no product"},
           {"2,bob,b,1,x,y", "6 cells"},
           {"2,bob", "2 cells"},
           {"2,#REF!,b,1,", "spreadsheet"},
           {"2,bob,1.23457E+11,1,", "digits are lost"},
           {"2,bob,b,9999999999,", "limit"},
           {"2," + std::string(257, 'c') + ",b,1,", "256"}}) {
    options_.skip_bad_rows = false;
    EXPECT_THAT(Refusal(start + row), Says("line 4", cause, "--skip-bad-rows"));
    options_.skip_bad_rows = true;
    EXPECT_THAT(Orders(start + row), ElementsAre("ann/1@0: a*1"));
  }
  EXPECT_THAT(Orders("order,customer,sku,qty\n1,ann,a,many\n1,,b,1\n"),
              ElementsAre("ann/1@0: b*1"));
}

TEST_F(Readers, WhatIsNotATableOfTextIsRefusedWithTheRemedy) {
  EXPECT_THAT(Refusal("PK\3\4rest", ".xlsx"), Says("workbook", "CSV"));
  EXPECT_THAT(Refusal("order,sku\n1,\"a\n2,b\n"), Says("line 2", "quote"));
  EXPECT_THAT(Refusal("order,sku\n1,\"a\n2,b\n3,\"c\"\n"), Says("line 2", "quote"));
  EXPECT_THAT(Refusal("order,sku\n1," + std::string(2 << 20, 'x')), Says("line 2", "1 MiB"));
  EXPECT_THAT(Refusal(std::string(5 << 20, 'x')), Says("line 1", "4 MiB"));
  EXPECT_THAT(Refusal("\xd0\xcf\x11\xe0", ".xls"), Says("old workbook", ".xlsx"));
  EXPECT_THAT(Refusal("who,what\nann,a\n", ".txt"), Says("\"who\", \"what\""));
}

TEST_F(Readers, DerivedIdsKeepTheFilesOrderAndCountEqualLinesTwice) {
  options_.as_of = absl::UnixEpoch();
  std::string lines;
  for (int i = 0; i < 20; ++i) lines += fmt::format("ann p{}\n\n", i % 17);
  Orders(lines, ".txt");
  const std::vector<Order> first = orders_;
  EXPECT_TRUE(std::ranges::is_sorted(first, ReplaysBefore));
  EXPECT_EQ(first[19].lines[0].product_id, "p2");
  Orders("bob q\n" + lines, ".txt");
  EXPECT_EQ(std::vector(orders_.begin(), orders_.begin() + 20), first);

  EXPECT_THAT(Orders("a;b\nc\na;b\n", ".txt"),
              ElementsAre("/derived@0: a*1 b*1", "/derived@0: a*1 b*1", "/derived@0: c*1"));
  EXPECT_EQ((std::set{orders_[0].order_id, orders_[1].order_id, orders_[2].order_id}.size()), 3);
  Orders("order,customer,sku\n9,ann,a\n10,ann,b\n");
  EXPECT_TRUE(ReplaysBefore(orders_[0], orders_[1]) && orders_[0].order_id == "9");
}

TEST_F(Readers, JsonLinesTakeEitherCaseOfKeysAndRefuseAMisnamedField) {
  EXPECT_THAT(
      Orders(
          R"({"orderId": 1, "customerId": "007", "purchaseTime": 5, "note": 1, "lines": [{"productId": 2}, {"product_id": "b", "quantity": "-3"}]})",
          ""),
      ElementsAre("007/1@5: 2*1 b*-3"));
  EXPECT_THAT(Refusal(R"({"order_id": 1, "user_id": "a", "lines": [{"product_id": "b"}]})", ""),
              Says("line 1", "customer_id"));
  EXPECT_THAT(Refusal("{\"order_id\": 1, \"cancelled\": true}\n{\"order_id\": 2", ""),
              Says("line 2", "JSON"));
  EXPECT_THAT(Refusal(R"({"order_id": 1})", ""), Says("line 1", "lines is empty"));
}

TEST_F(Readers, CatalogsOfShopifyAndWooCommerceAreUnderstood) {
  const auto read = [&](const std::string& content) {
    Texts shown;
    for (const ProductUpdate& update : Must(Catalog(content))) {
      shown.push_back(fmt::format("{}|{}|{}|{}", update.product_id, update.title.value_or("-"),
                                  fmt::join(update.categories.value_or(Texts{"-"}), "+"),
                                  update.in_stock ? *update.in_stock ? "in" : "out" : "-"));
    }
    return shown;
  };
  EXPECT_THAT(
      read("Handle,Title,Type,Variant SKU,Variant Inventory Tracker,Variant Inventory Qty,Status\n"
           "tent,Tent,Camping,T-1,shopify,3,active\ntent,,,T-2,shopify,0,\ntent,,,,,,\nmug,Mug,,M,,"
           "0,active\ncap,Cap,,C,,0,draft\n"),
      ElementsAre("T-1|Tent|Camping|in", "T-2|Tent|Camping|out", "M|Mug|-|in", "C|Cap|-|in"));
  EXPECT_THAT(read("ID,SKU,Name,In stock?,Stock,Categories\n7,T-1,Tent,0,,\"Camp > Tents, Pots\\, "
                   "pans\"\n8,,Mug,,,\n"),
              ElementsAre("T-1|Tent|Camp > Tents+Pots, pans|out", "8|Mug|-|-"));
  EXPECT_THAT(read(R"({"product_id": "a", "inStock": false, "clear_categories": true})"),
              ElementsAre("a|-||out"));
}

// Pandas writes a column of whole numbers so once it has a gap.
TEST_F(Readers, FlagsAndStatusesMayHaveAPoint) {
  EXPECT_THAT(Orders("order,sku,cancelled\n1,a,0.0\n2,b,1.0\n3,c,\n"),
              ElementsAre("/1@0: a*1", "/2@-1: cancelled", "/3@0: c*1"));
  for (const auto& [status, hidden] : {std::pair{"1.0", false},
                                       {"0.0", true},
                                       {"2.00", true},
                                       {"-1.0", true},
                                       {"\u22121", true},
                                       {"(1)", true}}) {
    const std::string file =
        scratch_.Write("catalog", fmt::format("sku,name,product_online\na,Tent,{}\n", status));
    EXPECT_EQ(Must(Catalog(ReadFile(file))).at(0).hidden, hidden) << status;
  }
  const std::string file = scratch_.Write(
      "catalog", "ID,SKU,Name,In stock?,Parent\n7.0,TENT,Tent,1,\n8.0,TENT-S,Small,1,id:7\n");
  EXPECT_EQ(Must(Catalog(ReadFile(file))).at(1).parent_id, "TENT");
}

TEST_F(Readers, AStrayLineInACatalogDoesNotBecomeAProduct) {
  EXPECT_THAT(Outcome(Catalog("sku,title\na,Tent\nEnd of report\n")), Says("line 3"));
}

TEST_F(Readers, ABadEdgeIsRefusedWithItsLine) {
  const auto read = [&](const std::string& rows, Utility utility = Utility::kCoverage) {
    ProductIds ids;
    return Outcome(ReadEdgeFile(scratch_.Write("edges.csv", "from,to,weight\nA,B,0.5\n" + rows),
                                utility, ids));
  };
  EXPECT_THAT(read("B,C,1.5"), Says("line 3", "[0, 1]"));
  EXPECT_EQ(read("B,C,1.5", Utility::kSum), "OK");
  EXPECT_THAT(read("B,C,-1", Utility::kSum), Says("line 3", "outside"));
  EXPECT_THAT(read("\nA,B,0.1"), Says("line 4", "repeats line 2"));
  EXPECT_THAT(read("B,C,nan"), Says("line 3", "not a number"));
  EXPECT_THAT(read("B,C"), Says("line 3", "2 cells"));
}

TEST(Spool, SortsStablyAcrossRunsOnDisk) {
  Random random(1);
  Spool spool(/*memory=*/500);
  std::multimap<std::string, std::string> expected;
  for (int i = 0; i < 2'000; ++i) {
    const auto entry = expected.emplace(
        std::string(random.Below(3), static_cast<char>(random.Below(256))), std::to_string(i));
    Must(spool.Add(entry->first, entry->second));
  }
  std::vector<std::pair<const std::string, std::string>> seen;
  Must(spool.ForEach([&](std::string_view key, std::string_view value) {
    seen.emplace_back(key, value);
    return absl::OkStatus();
  }));
  EXPECT_TRUE(std::ranges::equal(seen, expected));
}

}  // namespace
}  // namespace rosenets
