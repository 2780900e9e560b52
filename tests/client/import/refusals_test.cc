// Files that could be misread are refused, with advice that gives the right orders.
#include "tests/client/import/readers.h"

namespace rosenets {
namespace {

using Refusals = Readers;

// In `row`, {0} counts the 60 rows, {1} pairs of them, and {2} and {3} go round 5 and 7 values.
std::string Sixty(const std::string& header, const std::string& row) {
  std::string table = header + "\n";
  for (int i = 0; i < 60; ++i)
    table += fmt::format(fmt::runtime(row + "\n"), i, i / 2, i / 2 % 5, i % 7);
  return table;
}

TEST_F(Refusals, AColumnInDoubtIsNamedWithTheFlagThatSettlesIt) {
  struct Case {
    std::string table;
    std::string cause;
    std::string flag;
    ColumnFlags remedy;
    std::string first_order;
  };
  const std::vector<Case> cases = {{Sixty("order,no,sku", "web,{1},p{3}"),
                                    "the same value",
                                    "--order-column",
                                    {{Column::kOrder, "no"}},
                                    "/0@0: p0*1 p1*1"},
                                   {Sixty("web order id,customer,sku", "{0},c{2},p{3}"),
                                    "looks like the order",
                                    "--order-column 1",
                                    {{Column::kOrder, "1"}},
                                    "c0/0@0: p0*1"},
                                   {Sixty("tilaus,customer,sku", "{1},c{2},p{3}"),
                                    "looks like the order",
                                    "--order-column 1",
                                    {{Column::kOrder, "1"}},
                                    "c0/0@0: p0*1 p1*1"},
                                   {Sixty("order,sku,aika", "{1},p{3},2025-03-1{2}"),
                                    "looks like the time",
                                    "--time-column 3",
                                    {{Column::kTime, "3"}},
                                    "/0@1741564800: p0*1 p1*1"}};
  for (const Case& one : cases) {
    options_.columns = {};
    EXPECT_THAT(Refusal(one.table), AllOf(Says(one.cause, one.flag), Not(Says("--skip-bad-rows"))));
    options_.columns = one.remedy;
    EXPECT_THAT(Orders(one.table), Contains(one.first_order));
  }
}

TEST_F(Refusals, AStatusIsUnderstoodByItsWordsOrElseNamedWithItsCount) {
  const std::string known =
      "order,sku,status\n1,a,Completed\n2,b,Cancelled by customer\n3,c,Payment declined\n"
      "4,d,Awaiting check payment\n5,e,Quote\n6,f,Awaiting shipment\n7,g,Partially refunded\n";
  EXPECT_THAT(Orders(known),
              ElementsAre("/1@0: a*1", "/2@-1: cancelled", "/6@0: f*1", "/7@0: g*1"));
  const std::string table = known + "8,h,Stage 4\n8,i,Stage 4\n9,j,Refund denied\n10,k,Limbo\n";
  options_.skip_bad_rows = true;
  EXPECT_THAT(Refusal(table), Says("\"status\"", "\"Stage 4\" (2 rows)", "\"Limbo\" (1 row)",
                                   "Refund denied", "--paid-status"));
  options_.good_statuses = {"stage 4", "Refund denied"};
  EXPECT_THAT(Orders(table), ElementsAre("/1@0: a*1", "/2@-1: cancelled", "/6@0: f*1", "/7@0: g*1",
                                         "/8@0: h*1 i*1", "/9@0: j*1"));
}

TEST_F(Refusals, NoStatusThatAwaitsAPaymentIsAPurchase) {
  for (const char* status :
       {"Invoice sent", "To be paid", "Ready to pay", "Never paid", "Open cart",
        "Payment pending - not shipped", "Not paid / not shipped", "Zahlung offen", "Niet betaald",
        "Не оплачен", "Falta de pago", "Pago incompleto", "En attente de paiement par chèque"}) {
    const absl::StatusOr<Texts> orders = Read({fmt::format(
        "order,sku,status\n1,a,Payment received\n2,b,{}\n3,c,Paid - not shipped\n", status)});
    if (orders.ok()) {
      EXPECT_THAT(*orders, ElementsAre("/1@0: a*1", "/3@0: c*1")) << status;
    } else {
      EXPECT_THAT(Outcome(orders), Says(std::string(": \"") + status + "\" (1 row). "));
    }
  }
}

TEST_F(Refusals, AColumnAboutSomethingElseIsNoStatus) {
  for (const auto& [name, first, second] : {std::tuple("Customer Type", "New", "Returning"),
                                            {"Shipping Status", "Shipped", "Pending"},
                                            {"Review Status", "Approved", "Rejected"},
                                            {"Plan", "Active", "Cancelled"}}) {
    EXPECT_THAT(Orders(fmt::format("order,sku,{}\n1,a,{}\n2,b,{}\n", name, first, second)),
                ElementsAre("/1@0: a*1", "/2@0: b*1"))
        << name;
  }
  EXPECT_THAT(Orders("order,sku,Stage\n1,a,Paid\n2,b,Declined\n"), ElementsAre("/1@0: a*1"));
  for (const ProductUpdate& product :
       Must(Catalog("sku,name,Online Exclusive,Activewear,Show on POS,Private "
                    "Label,Published,Status\na,A,No,No,No,Yes,2019,New\nb,B,Yes,Yes,Yes,No,2020-03-"
                    "01,Bestseller\n")))
    EXPECT_NE(product.hidden, true);
}

TEST_F(Refusals, AColumnOfTypesOrReturnsIsUsedIfAllItsValuesAreUnderstood) {
  EXPECT_THAT(Orders("order,sku,Type\n1,a,Sale\n2,a,Refund\n"),
              ElementsAre("/1@0: a*1", "/2@0: a*-1"));
  EXPECT_THAT(Orders("order,sku,Returned\n1,a,No\n1,b,Yes\n2,c,\n"),
              ElementsAre("/1@0: a*1 b*0", "/2@0: c*1"));
  const std::string types = "order,sku,Type\n1,a,Sale\n2,a,Refund\n3,b,Sample\n";
  EXPECT_THAT(Refusal(types), Says("\"Type\"", "\"Sample\" (1 row)", "--paid-status none"));
  EXPECT_THAT(Refusal("order,sku,Returned\n1,a,No\n1,b,Maybe\n"),
              Says("\"Maybe\"", "--refunded-column none"));
  options_.good_statuses = {"none"};
  EXPECT_THAT(Orders(types), ElementsAre("/1@0: a*1", "/2@0: a*-1"));
}

TEST_F(Refusals, ACatalogsStatusIsUnderstoodOrElseNamed) {
  const auto hidden = [&](const std::string& table) {
    Texts ids;
    for (const ProductUpdate& update : Must(Catalog(table))) {
      if (update.hidden == true) ids.push_back(update.product_id);
    }
    return ids;
  };
  EXPECT_THAT(hidden("sku,title,is_deleted\na,A,0\nb,B,1\n"), ElementsAre("b"));
  const std::string table = "sku,title,status\na,A,active\nb,B,Seasonal\nc,C,Retired line\n";
  EXPECT_THAT(Outcome(Catalog(table)), Says("\"Seasonal\" (1 row)", "--live-status"));
  options_.good_statuses = {"Seasonal"};
  EXPECT_THAT(hidden(table), ElementsAre("c"));
}

TEST_F(Refusals, PlaceholdersAreGuestsAndAnotherSharedIdMustBeExplained) {
  const auto with = [](const std::string& id) {
    std::string table = "order,customer,sku\n";
    for (int i = 0; i < 200; ++i)
      table += fmt::format("{},{},p{}\n", i, i % 2 == 0 ? id : fmt::format("c{}", i), i % 7);
    return table;
  };
  for (const char* id : {"unknown", "0", "N/A", "Walk-in"})
    EXPECT_THAT(Orders(with(id)), Contains("/0@0: p0*1")) << id;
  EXPECT_THAT(Refusal(with("9999")),
              Says("100 of the 200", "--guest-id \"9999\"", "--real-customer"));
  options_.customer_ids = {"9999"};
  EXPECT_THAT(Orders(with("9999")), Contains("9999/0@0: p0*1"));
  options_ = {.guest_ids = {"9999"}};
  EXPECT_THAT(Orders(with("9999")), Contains("/0@0: p0*1"));
}

TEST_F(Refusals, APriceWithThreeDigitsAfterItsMarkIsDecidedOrRefused) {
  const auto first_price = [&](const std::string& table) {
    return FormatMoney(Must(Catalog(table)).at(0).price.value().value().regular);
  };
  EXPECT_EQ(first_price("sku,price,currency\na,12.990,CLP\n"), "12990.00");
  EXPECT_EQ(first_price("sku,price,currency\na,12.990,KWD\n"), "12.99");
  EXPECT_EQ(first_price("sku;price\na;1.299\nb;8,50\n"), "1299.00");
  EXPECT_EQ(first_price("sku,price\na,1.299\nb,8.50\n"), "1.299");
  EXPECT_EQ(first_price("id\ttitle\tlink\tavailability\tprice\na\tA\t/a\tin_stock\t19.990 EUR\n"),
            "19.99");
  const std::string bare = "sku,price\na,1.299\nb,899\n";
  EXPECT_THAT(Outcome(Catalog(bare)), Says("\"1.299\"", "--decimal-mark comma if 1.234 is over"));
  options_.decimal_mark = ',';
  EXPECT_EQ(first_price(bare), "1299.00");
}

TEST_F(Refusals, NoEncodingIsGuessed) {
  const std::string table = Converted("order,sku\n1,a\n2,Żółta\n", "WINDOWS-1250");
  EXPECT_THAT(Refusal(table), Says("line 3", "--encoding", "windows-1250"));
  options_.encoding = "windows-1250";
  EXPECT_THAT(Orders(table), Contains("/2@0: Żółta*1"));
}

TEST_F(Refusals, ALogOfMostlyViewsGetsNoAdviceToCountThem) {
  EXPECT_THAT(Orders(Sixty("order,sku,event", "{1},p{3},view") + "99,p1,purchase\n"),
              ElementsAre("/99@0: p1*1"));
  EXPECT_THAT(notes_, Not(Says("--event-column")));
}

TEST_F(Refusals, AFileOfWhichOnlyReturnsAreLeftIsRefused) {
  const std::string table = Sixty("order,sku,event", "{1},p{3},payment") + "99,p1,refund\n";
  EXPECT_THAT(Refusal(table), Says("event \"payment\": 60", "--paid-status"));
  options_.good_statuses = {"payment"};
  EXPECT_THAT(Orders(table), AllOf(Contains("/0@0: p0*1 p1*1"), Contains("/99@0: p1*-1")));
}

TEST_F(Refusals, SkippingIsAdvisedOnlyWhereTheRestMakesSense) {
  const auto skipping = HasSubstr("--skip-bad-rows");
  EXPECT_THAT(Refusal(Sixty("order,sku", "{1},p{3}") + "99,\n"), skipping);
  EXPECT_THAT(Refusal(Sixty("order,sku", "{1},--") + "99,\n"),
              AllOf(Says("61 of 61", "--product-column"), Not(skipping)));
  EXPECT_THAT(Refusal(Sixty("order,sku,date", "{1},p{3},Q{2}") + "99,p1,2025-01-01\n"),
              AllOf(Says("line 2", "60 of 61", "--time-column"), Not(skipping)));
  EXPECT_THAT(Refusal("order,sku,date\n1,,\n2,a,01/02/2025\n3,a,01/02/2025\n"),
              AllOf(Says("line 2", "--date-order"), Not(skipping)));
  EXPECT_THAT(Refusal(R"([{"id": 1}, {"id": 2}])", ".json"),
              AllOf(Says("record 1"), Not(skipping)));
}

}  // namespace
}  // namespace rosenets
