// Refunds, money, joined files, text above a file, and the details of orders.
#include "absl/strings/str_replace.h"

#include "tests/client/import/readers.h"

namespace rosenets {
namespace {

using OrderTables = Readers;

TEST_F(OrderTables, AColumnOfMoneyIsNeverAnId) {
  for (const char* table : {"customer,sku,Net Sales\nann,a,4\nann,b,4\n",
                            "customer,sku,Transaction\nann,a,$4\nann,b,$4\n",
                            "customer,sku,Invoice\nann,a,4.25\nann,b,4.25\n"}) {
    EXPECT_THAT(Orders(table), ElementsAre("ann/derived@0: a*1 b*1")) << table;
  }
  EXPECT_THAT(Orders("order,item,description\n1,\"4,50 €\",Tea\n"), ElementsAre("/1@0: Tea*1"));
  EXPECT_THAT(Orders("order id,Artikel,customer\n1.25,10.25,ABC123\n"),
              ElementsAre("ABC123/1.25@0: 10.25*1"));
}

TEST_F(OrderTables, AColumnOfRefundsOrRowTypesIsUsed) {
  for (const auto& [name, kept, refunded] : {std::tuple{"Returned", "", "yes"},
                                             {"is_refunded", "0", "1"},
                                             {"Units returned", "0", "2"},
                                             {"Return status", "Not Returned", "Returned"},
                                             {"Return date", "", "2025-03-01"},
                                             {"Refund amount", "0.00", "9.00"},
                                             {"Type", "Payment", "Refund"}}) {
    SCOPED_TRACE(name);
    const std::string table =
        fmt::format("order,sku,qty,price,{}\n1,a,2,4.50,{}\n1,b,2,4.50,{}\n", name, kept, refunded);
    options_.columns = {};
    if (name == std::string("Refund amount")) {  // It may be that of the whole order.
      EXPECT_THAT(Refusal(table), Says(name, "--refunded-column 5"));
      options_.columns = {{Column::kRefunded, "5"}};
    }
    EXPECT_THAT(Orders(table), ElementsAre("/1@0: a*2 b*0"));
    options_.columns = {{Column::kRefunded, "none"}};
    EXPECT_THAT(Orders(table), ElementsAre("/1@0: a*2 b*2"));
  }
  options_.columns = {};
  EXPECT_THAT(Orders("order,sku,Record Type\n1,a,Sale\n1,POST,Shipping\n2,a,Refund\n"),
              ElementsAre("/1@0: a*1", "/2@0: a*-1"));
  EXPECT_THAT(Orders("order,sku,Product Type,Returning customer\n1,a,Book,yes\n"),
              ElementsAre("/1@0: a*1"));
}

TEST_F(OrderTables, TheAdviceInEachRefusalLeadsToTheRightOrders) {
  struct Case {
    std::string table;
    std::string advice;
    ReadOptions followed;
  };
  const auto with = [](Column column, const char* flag) {
    return ReadOptions{.columns = {{column, flag}}};
  };
  for (const Case& one : std::vector<Case>{
           {"order,thing\n1,a\n", "--product-column", with(Column::kProduct, "thing")},
           {"tilaus,sku\n1,a\n", "--order-column", with(Column::kOrder, "tilaus")},
           {"order,sku,status\n1,a,pending\n", "--paid-status", {.good_statuses = {"pending"}}},
           {"order,sku,event\n1,a,till\n", "--paid-status", {.good_statuses = {"till"}}},
           {"order,sku,date,stamp\n1,a,Q1,0\n", "--time-column", with(Column::kTime, "stamp")},
           {"order,sku\n1,a\n1,a\n1,\n", "--skip-bad-rows", {.skip_bad_rows = true}}}) {
    options_ = {};
    EXPECT_THAT(Refusal(one.table), Says(one.advice));
    options_ = one.followed;
    EXPECT_THAT(Orders(one.table), ElementsAre(::testing::StartsWith("/1@0: a*1"))) << one.table;
  }
  options_ = {};
  EXPECT_THAT(Refusal("settlement id,type,order id,sku\n1,Service Fee,1,FEE\n"),
              AllOf(Says("no purchases"), Not(HasSubstr("--event-column"))));
}

TEST_F(OrderTables, ARefundTakesUnitsOffItsOrderAndNeverStandsAlone) {
  EXPECT_THAT(Orders("settlement id,type,order id,sku,quantity,product "
                     "sales\n1,Refund,1,a,2,-8\n1,Order,1,a,3,12\n"
                     "1,Refund,1,a,1,0\n1,Refund,2,a,1,-4\n1,Order,3,a,1,4\n1,Refund,3,a,1,-4\n"),
              ElementsAre("/1@0: a*1", "/3@-1: cancelled"));
  EXPECT_THAT(left_out_, Contains(std::pair("a refund of a line that is not in the file", 1)));
}

TEST_F(OrderTables, PackedLinesMayHoldTheirOwnSeparators) {
  EXPECT_THAT(Orders("Order ID,Total Quantity,Product Details\n1,3,\"Product ID: 0, Product Qty: "
                     "2, Product SKU: , "
                     "Product Name: Knife | oak, Size: L, Product Unit Price: 4.00|Product ID: 7, "
                     "Product Qty: 1\"\n"),
              ElementsAre("/1@0: Knife | oak, Size: L*2 7*1"));
  const std::string header = "order_id,billing_email,line_item_1\n";
  EXPECT_THAT(
      Orders(header + "1,a@x,name:A | B: C|product_id:3|sku:|quantity:2|meta:_variation_id:4\n"),
      ElementsAre("a@x/1@0: 4*2"));
  EXPECT_THAT(Refusal(header + "1,a@x,Tent\n"), Says("line 2", "no product"));
}

TEST_F(OrderTables, QuotesAreTextWhereTabsSeparateTheCells) {
  EXPECT_THAT(Orders("order\tproduct\n1\t\"Plain\" pad\n2\t\"a\tb\"\n"),
              ElementsAre("/1@0: \"Plain\" pad*1", "/2@0: a\tb*1"));
  EXPECT_THAT(
      Orders("amazon-order-id\tproduct-name\tsku\tasin\n1\t\"Cut sho\ta\tB1\n2\tPen\t\"b\"\tB2\n"),
      ElementsAre("/1@0: a*1", "/2@0: b*1"));
}

TEST_F(OrderTables, ShopeeIsReadInVietnamese) {
  EXPECT_THAT(Orders("Mã đơn hàng,Trạng Thái Đơn Hàng,SKU sản phẩm,SKU phân loại hàng,Giá ưu "
                     "đãi,Số lượng,Tổng (VND),Người Mua\n"
                     "1,Hoàn thành,P,,95.500,2,1,an\n2,Đã hủy,P,P-1,95.500,1,1,an\n"),
              ElementsAre("an/1@0: P*2", "an/2@-1: cancelled"));
  EXPECT_EQ(ShowPrices(orders_[0]), "VND: P*2@95500.00");
}

TEST_F(OrderTables, TwoFilesAreJoinedInEitherOrder) {
  const std::string heads =
      "id,buyer_ref,status,date\n1,ann,paid,02/01/1970\n2,bob,cancelled,13/01/"
      "1970\n3,cy,pending,13/01/1970\n4,di,paid,13/01/1970\n";
  const std::string lines = "order_id,sku\n2,b\n1,a\n3,c\n9,z\n1,b\n";
  EXPECT_THAT(Refusal(heads), Says("no product column", "both files"));
  for (const Texts& files : {Texts{heads, lines}, {lines, heads}}) {
    EXPECT_THAT(Must(Read(files)), ElementsAre("ann/1@86400: a*1 b*1", "bob/2@1036800: cancelled"));
    EXPECT_THAT(notes_, Not(HasSubstr("It has no")));
    EXPECT_EQ(left_out_.size(), 4);  // Cancelled, pending, without lines, and without an order.
  }
  EXPECT_THAT(Outcome(Read({heads, heads})), Says("no product column"));
  const std::string other_key = "order number,order_key,who\n70,1,ann\n";
  const std::string keyed = "order_id,order_key,sku\n5,1,a\n";
  EXPECT_THAT(Outcome(Read({other_key, keyed})), Says("none of its order ids", "--order-column"));
  options_.columns = {{Column::kOrder, "order_key"}, {Column::kCustomer, "who"}};
  EXPECT_THAT(Must(Read({other_key, keyed})), ElementsAre("ann/1@0: a*1"));
  options_.columns[Column::kCustomer] = "nobody";
  EXPECT_THAT(Outcome(Read({other_key, keyed})), Says("--customer-column \"nobody\""));
}

TEST_F(OrderTables, TheLinesOrderColumnChoosesTheKeyOfTheJoin) {
  const std::string heads = "id,order_number,customer_id\n1,2,ann\n2,3,bob\n";
  for (const auto& [lines, order] : {std::pair{"id,order_id,sku\n7,2,a\n", "bob/2@0: a*1"},
                                     {"id,order_number,sku\n7,2,a\n", "ann/2@0: a*1"}}) {
    EXPECT_THAT(Must(Read({heads, lines})), ElementsAre(order));
    EXPECT_THAT(Must(Read({lines, heads})), ElementsAre(order));
  }
}

TEST_F(OrderTables, LoyversesRefundIsAReturn) {
  Orders(ReadFile(Sample("platforms/loyverse-receipts.csv")));
  EXPECT_EQ(ShowPrices(std::ranges::max(orders_, ReplaysBefore)), ": INK-1*-1@8.00");
}

TEST_F(OrderTables, ARefundWithCentsOrAboveTheQuantityIsMoney) {
  options_.columns = {{Column::kRefunded, "Refund"}};
  const std::string header = "order,sku,qty,price,Refund\n";
  EXPECT_THAT(Orders(header + "1,a,3,50,50\n1,b,2,20,5\n"), ElementsAre("/1@0: a*2 b*2"));
  EXPECT_THAT(Orders(header + "1,a,3,2.00,2.00\n"), ElementsAre("/1@0: a*2"));
  EXPECT_THAT(Orders(header + "1,a,3,2.00,2\n"), ElementsAre("/1@0: a*1"));
}

TEST_F(OrderTables, InvoicesAndCreditNotesAreRowTypes) {
  const std::string table =
      "order,sku,Transaction Type\n1,a,Invoice\n2,a,Credit Memo\n3,b,Fee\n4,a,Credit Note\n";

  EXPECT_THAT(Orders(table + "5,c,Sale\n"),
              ElementsAre("/1@0: a*1", "/2@0: a*-1", "/4@0: a*-1", "/5@0: c*1"));
}

TEST_F(OrderTables, AUserIdAndAnEmailAreMergedOnlyIfTheyAreOneToOne) {
  const std::string file = scratch_.Write(
      "woo.csv",
      "Order Number,Customer User ID,Email (Billing),SKU\n1,7,a@e.com,a\n2,7,b@e.com,a\n"
      "3,8,c@e.com,a\n4,9,C@e.com,a\n5,10,d@e.com,a\n6,10,D@e.com,a\n");
  ImportSummary summary(&options_);
  OrderSpool spool;
  Must(ReadOrderFiles({&file, 1}, summary, spool));
  Texts merges;
  Must(spool.ForEachUserId([&](std::string_view user_id, std::string_view email) {
    merges.push_back(fmt::format("{} {}", user_id, email));
    return absl::OkStatus();
  }));
  EXPECT_THAT(merges, ElementsAre("10 d@e.com"));
  EXPECT_THAT(summary.notes, Contains(Says("4 pairs", "\"7\"")));
}

TEST_F(OrderTables, ShopeesPricesHaveThousandsWithEitherMark) {
  Orders("Order ID,SKU Reference No.,Deal Price\n1,a,\"1,250\"\n1,b,399\n1,c,95.500\n");
  EXPECT_EQ(ShowPrices(orders_.at(0)), ": a*1@1250.00 b*1@399.00 c*1@95500.00");
}

TEST_F(OrderTables, AFirstLineThatMayBeATitleIsNotedEitherWay) {
  options_.format = Format::kBaskets;
  std::string baskets;
  for (int i = 0; i < 6; ++i) baskets += "milk,bread,eggs\nbread,jam\n";
  for (const char* title : {"Groceries\n", "Market basket data, March 2025\n"}) {
    EXPECT_EQ(Orders(title + baskets).size(), 12) << title;
    EXPECT_THAT(notes_, Says("above line 2 is a title"));
  }
  EXPECT_EQ(Orders("saffron\n" + baskets).size(), 13);
  EXPECT_THAT(notes_, Says("line 1 is read as a basket"));
  EXPECT_EQ(Orders(baskets).size(), 12);
  EXPECT_THAT(notes_, Not(HasSubstr("a title")));
}

TEST_F(OrderTables, OrdersInAnOuterObjectAreRead) {
  const std::string order = R"({"order_id": 1, "lines": [{"product_id": "a"}]})";
  for (const char* wrapper :
       {R"({"data": [@]})",
        R"({"tags": ["x"], "result": {"page": [{"n": 1}], "rows": [@]}, "next": null})",
        "{\n\"data\": {\"orders\": [@]}}"}) {
    EXPECT_THAT(Orders(absl::StrReplaceAll(wrapper, {{"@", order}}), ".json"),
                ElementsAre("/1@0: a*1"))
        << wrapper;
  }
  EXPECT_THAT(
      Orders(
          R"({"name": "#1", "created_at": "1970-01-01T00:00:05Z", "fulfillments": [{"line_items": []}], "line_items": [{"sku": "a"}]})",
          ".json"),
      ElementsAre("/#1@5: a*1"));
}

TEST_F(OrderTables, CommentsAndTitlesAboveAFileAreSkipped) {
  std::string comments = "#exported\n// columns: order, customer, sku, date\n% more\n";
  for (int i = 0; i < 60; ++i) comments += "# licence\n";
  const std::string baskets = ReadFile(Sample("exports/baskets.csv"));
  for (const std::string& content :
       {ReadFile(Sample("clean.csv")), ReadFile(Sample("orders.jsonl")),
        ReadFile(Sample("exports/shopify-api.json")), baskets}) {
    const Texts expected = Orders(content);
    EXPECT_EQ(Orders(comments + content), expected);
  }
  EXPECT_THAT(Refusal(comments + "order,sku\n1,a\n1,a\n1,\n"), Says("line 67"));
  EXPECT_THAT(Orders("# Sales\n# order,sku\n# ---\n1,a\n"), ElementsAre("/1@0: a*1"));

  const Texts expected = Orders(baskets);
  for (const char* title :
       {"Corner shop\n\n", "Sales of March,,,\n", "What our customers bought last week\n"})
    EXPECT_EQ(Orders(title + baskets), expected) << title;
  EXPECT_THAT(Orders("saffron\n" + baskets), Contains("/derived@0: saffron*1"));
}

TEST_F(OrderTables, PricesArePerUnitAndChangeNoId) {
  const auto prices = [&](const std::string& table) {
    Orders(table);
    return ShowPrices(orders_.at(0));
  };
  EXPECT_EQ(prices("order;sku;qty;UnitPrice\n1;a;2;1.234,50 €\n1;b;0,5;10\n1;c;1;1.200\n"),
            "EUR: a*2@1234.50 b*1@5.00 c*1@1200.00");
  EXPECT_EQ(prices("order,sku,qty,Line total,currency\n1,a,3,$10,usd\n1,b,-2,(5.00),\n"),
            "USD: a*3@3.333333 b*-2@2.50");
  Orders("customer,sku,date\nann,a,5\n");
  const Order plain = orders_.at(0);
  Orders("customer,sku,date,price,currency,placement,rosenets_visitor\nann,a,5,2,EUR,cart,v1\n");
  EXPECT_EQ(std::tuple(orders_[0].order_id, orders_[0].lines[0].placement, orders_[0].visitor_id),
            std::tuple(plain.order_id, "cart", "v1"));
}

TEST_F(OrderTables, ABadDetailIsDroppedWithANoteAndItsOrderIsKept) {
  const std::string huge(300, 'x');
  for (const std::string& details :
       {std::string("free,,,"), {"-3,,,"}, {",Dollars,,"}, ",," + huge + ",", ",,," + huge}) {
    EXPECT_THAT(
        Orders("order,customer id,sku,price,currency,placement,visitor_id\n1,ann,a," + details),
        ElementsAre("ann/1@0: a*1"));
    EXPECT_FALSE(HasDetails(orders_.at(0))) << details;
    EXPECT_THAT(notes_, Says("line 2", "is kept"));
  }
}

TEST_F(OrderTables, APlatformsOrdersCarryTheirSource) {
  Orders(
      "Name,Email,Lineitem sku,Id,Note Attributes,Created at\n#1,a@x,a,9001,\"gift: "
      "no\n_rosenets_visitor: "
      "v1\",5\n#1,a@x,b,,,\n");
  EXPECT_EQ(orders_.at(0).source, (OrderSource{.platform = "shopify", .id = "9001"}));
  EXPECT_EQ(orders_[0].visitor_id, "v1");
  EXPECT_THAT(Orders("Order Number,Customer User ID,Email "
                     "(Billing),SKU\n1,7,a@x,a\n2,0,deleted@site.invalid,a\n3,8,,a\n"),
              ElementsAre("/2@0: a*1", "8/3@0: a*1", "a@x/1@0: a*1"));
  EXPECT_TRUE(orders_.at(0).source.value_or(OrderSource()).anonymized);
  EXPECT_EQ(orders_.at(2).source,
            (OrderSource{.platform = "woocommerce", .other_customer_ids = {"7"}}));
  const std::string generic = "order,customer_id,email,sku\n1,0,a@x,a\n";
  Orders(generic);
  EXPECT_EQ(orders_.at(0).source, std::nullopt);

  options_.columns = {{Column::kCustomer, "3"}};
  EXPECT_THAT(Orders(generic), ElementsAre("a@x/1@0: a*1"));
}

TEST_F(OrderTables, TestOrdersAreLeftOut) {
  const std::string order =
      R"({"name": "#@", "test": %, "created_at": "1970-01-01T00:00:05Z", "line_items": [{"sku": "a"}]})"
      "\n";
  EXPECT_THAT(Orders(absl::StrReplaceAll(order, {{"@", "1"}, {"%", "true"}}) +
                         absl::StrReplaceAll(order, {{"@", "2"}, {"%", "false"}}),
                     ".jsonl"),
              ElementsAre("/#2@5: a*1"));
  EXPECT_EQ(left_out_["a test order"], 1);
}

TEST_F(OrderTables, ShopifysCustomerNumberIsUsedOnlyIfNoOrderHasAnEmail) {
  const auto order = [](int number, const char* email) {
    return fmt::format(
        R"({{"name": "#{0}", "email": "{1}", "customer": {{"id": 9{0}}}, "created_at": "1970-01-01T00:00:05Z", "line_items": [{{"sku": "a"}}]}})"
        "\n",
        number, email);
  };
  EXPECT_THAT(Orders(order(1, "") + order(2, ""), ".jsonl"),
              ElementsAre("91/#1@5: a*1", "92/#2@5: a*1"));
  EXPECT_THAT(notes_, Says("no emails"));
  EXPECT_THAT(Orders(order(1, "") + order(2, "a@x"), ".jsonl"),
              ElementsAre("/#1@5: a*1", "a@x/#2@5: a*1"));
}

}  // namespace
}  // namespace rosenets
