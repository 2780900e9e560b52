// Which of a platform's orders count, when, and what they earned.

#include "fmt/format.h"

#include "tests/harness/live_shop.h"

namespace rosenets {
namespace {

class Revenue : public LiveShop {
 protected:
  void SetUp() override { Open(); }

  json Earned() { return Ask({"report"}).at("revenue"); }
  json Import(const std::string& table) {
    return Ask({"import", scratch_.Write("orders.csv", table)});
  }

  // For 75.00 and 25.00.
  static json OrderOfAHundred(int id) {
    json order = ShopifyOrder(id, "a@x", id, {"A", "B"});
    order["line_items"][0].update({{"quantity", 5}, {"current_quantity", 5}});
    order["line_items"][1]["price"] = "25.00";
    return order;
  }
};

TEST_F(Revenue, ShopifysDiscountsRefundsAndGiftCardsAreNone) {
  json order = Changed(OrderOfAHundred(1), {{"total_discounts", "40.00"}});
  order["line_items"][0]["discount_allocations"] = {{{"amount", "30.00"}}};
  order["line_items"][1]["discount_allocations"] = {{{"amount", "10.00"}}};
  Deliver("orders/paid", order);
  EXPECT_EQ(Earned(), "60.00");
  order["updated_at"] = ShopTime(9) + "Z";
  order["refunds"] = {{{"transactions", {{{"kind", "refund"}, {"amount", "0.01"}}}}}};
  Deliver("orders/updated", order);
  EXPECT_EQ(Earned(), "59.99");
  json gift = OrderOfAHundred(2);
  gift["line_items"][0]["gift_card"] = true;
  Deliver("orders/paid", gift);
  EXPECT_EQ(Earned(), "84.99");
}

TEST_F(Revenue, ShopifysFileGivesTheSame) {
  const std::string table =
      "Name,Email,Financial Status,Currency,Subtotal,Shipping,Discount Amount,Refunded "
      "Amount,Created at,"
      "Lineitem quantity,Lineitem name,Lineitem price,Lineitem sku,Lineitem requires "
      "shipping,Lineitem discount\n"
      "#1,a@x,{},EUR,60.00,4.00,40.00,{},2025-03-01,5,Tent,15.00,A,true,0.00\n#1,a@x,,,,,,,2025-03-"
      "01,1,Mug,25.00,B,true,0.00\n"
      "#2,b@x,paid,EUR,50.00,0.00,0.00,0.00,2025-03-01,1,Gift Card,50.00,,false,0.00\n";
  Import(fmt::format(fmt::runtime(table), "paid", "0.00"));
  EXPECT_EQ(Earned(), "60.00");
  Import(fmt::format(fmt::runtime(table), "partially_refunded", "12.50"));
  EXPECT_EQ(Earned(), "47.50");
}

TEST_F(Revenue, FreeLinesShippingAndTaxAreNotTakenOffTwice) {
  const std::string header =
      "Name,Financial Status,Subtotal,Shipping,Total,Discount Amount,Refunded Amount,Lineitem "
      "quantity,Lineitem price,Lineitem sku,Lineitem discount\n";
  Import(header + "#1,paid,50,0,50,50,0,1,50,A,50\n#1,,,,,,,1,50,B,0\n");
  EXPECT_EQ(Earned(), "50.00");
  Import(header + "#2,partially_refunded,100,0,120,0,60,2,50,A,0\n");
  EXPECT_EQ(Earned(), "100.00");
  Import(header + "#3,paid,95,10,95,15,0,1,100,A,0\n");
  EXPECT_EQ(Earned(), "195.00");
  Import("order,sku,price,Order Refunded Amount\n4,A,100,30.00\n4,B,100,30.00\n");
  EXPECT_EQ(Earned(), "365.00");
  Ask({"import", scratch_.Write("back.csv", "order,sku,price,Refund\n5,A,10,5.00\n5,B,10,5.00\n"),
       "--order-refund-column", "4"});
  EXPECT_EQ(Earned(), "380.00");
  json taxed = Changed(WooOrder(6, "", 6, {"A"}), {{"refunds", {{{"total", "-9.00"}}}}});
  taxed["line_items"][0].update({{"total", "15.00"}, {"total_tax", "3.00"}});
  Deliver("order.updated", taxed);
  EXPECT_EQ(Earned(), "7.50");  // In EUR.
}

TEST_F(Revenue, AWrongPaidStatusIsCorrectedByTheSameFile) {
  const Arguments import = {
      "import",
      scratch_.Write("o.csv",
                     "order,sku,date,status\n1,A,2025-01-01,Gold\n2,B,2025-01-01,Silver\n"),
      "--paid-status", "Gold"};
  Ask(import + Arguments{"--paid-status", "Silver"});
  Ask(import + Arguments{"--replace"});
  EXPECT_EQ(Held().size(), 1);
}

TEST_F(Revenue, AfterReplaceAnOrderEarnsWhatTheFileSays) {
  const auto replace = [&](const std::string& table) {
    return Ask({"import", scratch_.Write("o.csv", table), "--replace"}).at("accepted");
  };
  for (const auto& [a, b, earned] : {std::tuple{"100,20", "100,100", "120.00"},
                                     {"100,100", "100,30", "130.00"},
                                     {"100,100", "100,100", "200.00"},
                                     {"11,11", "100,100", "111.00"}}) {
    const std::string table = fmt::format("order,sku,price,line total\n1,A,{}\n1,B,{}\n", a, b);
    EXPECT_EQ(replace(table), 1) << table;
    EXPECT_EQ(replace(table), 0) << table;
    EXPECT_EQ(Earned(), earned);
  }
  EXPECT_EQ(replace("order,sku\n1,A\n1,B\n"), 0);
  Import("order,sku,price\n1,A,500.00\n1,B,100.00\n");
  EXPECT_EQ(Earned(), "111.00");
}

TEST_F(Revenue, ReplaceLeavesWhatAPlatformsOrderEarned) {
  const auto table = [](const char* price) {
    return fmt::format(
        "Name,Created at,Lineitem quantity,Lineitem price,Lineitem sku\n#3,2025-01-01,1,{},C\n",
        price);
  };
  Import(table("80.00"));
  Ask({"import", scratch_.Write("o.csv", table("100.00")), "--replace"});
  EXPECT_EQ(Earned(), "80.00");
}

TEST_F(Revenue, ATablesDiscountIsItsLinesOrItsOrders) {
  Import("order,sku,qty,price,discount\n1,A,2,10.00,3.00\n1,B,1,5.00,1.00\n");
  EXPECT_EQ(Earned(), "21.00");
  Import("order,sku,qty,price,discount amount\n2,A,1,60,40\n2,B,1,40,40\n");
  EXPECT_EQ(Earned(), "81.00");
  Import("order,sku,qty,price,line total,discount\n3,A,1,10.00,9.00,1.00\n");
  EXPECT_EQ(Earned(), "90.00");
}

TEST_F(Revenue, WooCommercesPartialRefundIsTakenOff) {
  Deliver("order.updated",
          Changed(WooOrder(1, "", 1, {"A", "B", "C"}), {{"refunds", {{{"total", "-10.00"}}}}}));
  EXPECT_EQ(Earned(), "35.00");
}

TEST_F(Revenue, IsPrintedInTheCurrencysDecimals) {
  Import("order,sku,quantity,price,currency\n1,A,3,333.3333,JPY\n2,A,1,0.0054,EUR\n");
  EXPECT_THAT(Cli({"report", "--currency", "JPY"}).out, Says(" 1,000 JPY"));
  EXPECT_THAT(Cli({"report", "--currency", "EUR"}).out, Says(" 0.01 EUR"));
  EXPECT_EQ(Ask({"report", "--currency", "JPY"}).at("revenue"), "999.9999");
}

TEST_F(Revenue, UnderAPluginsStatusTheDateOfPaymentDecides) {
  Deliver("order.created",
          Changed(WooOrder(1, "a@x", 1, {"A"}), {{"status", "new-quote"}, {"date_paid", nullptr}}));
  Deliver("order.created", Changed(WooOrder(2, "a@x", 2, {"B"}),
                                   {{"status", "stage-4"}, {"date_paid", ShopTime(2)}}));
  Deliver("order.created", Changed(WooOrder(3, "a@x", 3, {"C"}), {{"status", "on-hold"}}));
  Deliver("order.created",
          Changed(WooOrder(4, "a@x", 4, {"D"}),
                  {{"status", "delivered"}, {"payment_method", "cod"}, {"date_paid", nullptr}}));
  EXPECT_THAT(Held(), ElementsAre("2 a@x B", "4 a@x D"));
  EXPECT_THAT(Cli({"customer", "a@x"}).out, AllOf(Says("(not paid)"), Not(Says("(cancelled)"))));
}

TEST_F(Revenue, ALaterUnpaidVersionCancelsAndAPaymentBringsTheOrderBack) {
  const auto import = [&](const char* status, int day) {
    Ask({"import",
         scratch_.Write(
             "orders.csv",
             fmt::format(
                 "order,customer,sku,date,status\n1,ann,A,2025-01-01,{}\n2,bob,B,2025-01-01,paid\n",
                 status)),
         "--as-of", fmt::format("2025-02-0{}T00:00:00Z", day)});
    return Held().size();
  };
  EXPECT_EQ(import("processing", 2), 2);
  EXPECT_EQ(import("pending", 1), 2);
  EXPECT_EQ(import("failed", 3), 1);
  EXPECT_EQ(import("processing", 2), 1);
  EXPECT_EQ(import("completed", 4), 2);
}

TEST_F(Revenue, AnOrderFromAnotherPlatformHasItsOwnDateAndCountsOnce) {
  const json order = ShopifyOrder(1, "a@x", 1, {"A"});
  Deliver("orders/paid", order);
  Deliver("orders/paid", Changed(order, {{"processed_at", "2019-05-01T00:00:00Z"}}));
  const std::vector<Order> orders = OrdersThatCount();
  ASSERT_EQ(orders.size(), 1);
  EXPECT_EQ(orders[0].time, absl::FromUnixSeconds(1'556'668'800));
}

TEST_F(Revenue, AnExperimentIsReportedOverTheDaysOnWhichItWasServed) {
  Import(fmt::format("order,customer,sku,price,date\n1,ann,A,100,2025-01-01\n2,bob,A,7,{}\n",
                     absl::ToUnixSeconds(absl::Now())));
  Ask({"recommend", "--experiment", "home", "--customer", "bob"});
  EXPECT_EQ(Ask({"report", "--experiment", "home"}).at("revenue"), "7.00");
  Stop();
  Open();
  EXPECT_EQ(Ask({"report", "--experiment", "home"}).at("revenue"), "7.00");
  const Arguments misspelt = {"report", "--experiment", "hom", "--since", "2025-01-01"};
  EXPECT_THAT(Cli(misspelt).err,
              Says("no experiment \"hom\"", "\"home\"", "both --since and --until"));
  EXPECT_EQ(Ask(misspelt + Arguments{"--until", "2025-12-31"}).at("revenue"), "100.00");
}

TEST_F(Revenue, NothingIsCalledWhatItIsNot) {
  EXPECT_EQ(Ask({"import", scratch_.Write("none.json", "[]")})["accepted"], 0);
  Deliver("product.updated", WooProduct(1, "NEW", 1));
  EXPECT_THAT(Cli({"recommend"}).out, AllOf(Says("(not sold yet)"), Not(Says("best-seller)"))));
}

}  // namespace
}  // namespace rosenets
