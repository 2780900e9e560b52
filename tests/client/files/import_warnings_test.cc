// What is said about a file that was probably misread.
#include "client/files/fees.h"
#include "tests/client/files/readers.h"

namespace rosenets {
namespace {

using Warnings = Readers;

// In `row`, {0} counts the 60 rows, {1} pairs of them, and {2} and {3} go round 5 and 7 values.
std::string Sixty(const std::string& header, const std::string& row) {
  std::string table = header + "\n";
  for (int i = 0; i < 60; ++i)
    table += fmt::format(fmt::runtime(row + "\n"), i, i / 2, i / 2 % 5, i % 7);
  return table;
}

TEST_F(Warnings, SoundFilesRaiseNoWarning) {
  Orders(Sixty("order,customer,sku", "{1},c{2},p{3}"));
  EXPECT_THAT(notes_, Not(HasSubstr("Warning")));
  for (const auto& entry : std::filesystem::directory_iterator(Sample("exports"))) {
    Read({ReadFile(entry.path())}, entry.path().extension()).IgnoreError();
    EXPECT_THAT(notes_, Not(HasSubstr("Warning"))) << entry.path();
  }
}

TEST_F(Warnings, EachSignGivesAWarningWithRowsAndAFlagThatEndsIt) {
  struct Case {
    std::string table;
    std::string sign;
    std::string flag;
    ColumnFlags remedy;
  };
  const std::vector<Case> cases = {{Sixty("order,sku,status", "{1},p{3},pending") + "99,p1,paid\n",
                                    "60 of 61",
                                    "--status-column none",
                                    {{Column::kStatus, "none"}}},
                                   {Sixty("order,sku,event", "{1},p{3},checkout") + "99,p1,sale\n",
                                    "event \"checkout\"",
                                    "--event-column none",
                                    {{Column::kEvent, "none"}}},
                                   {Sixty("order,customer,sku", "{1},walk-in,p{3}"),
                                    "one customer has 100%",
                                    "--customer-column",
                                    {{Column::kCustomer, "none"}}},
                                   {Sixty("order,no,sku", "web,{1},p{3}"),
                                    "one order has 100%",
                                    "--order-column",
                                    {{Column::kOrder, "no"}}},
                                   {Sixty("order,sku,thing", "{1},-,p{3}"),
                                    "one product has 100%",
                                    "--product-column",
                                    {{Column::kProduct, "thing"}}},
                                   {Sixty("order,item id,thing", "{1},{0},p{3}"),
                                    "60 of the 60 products",
                                    "--product-column",
                                    {{Column::kProduct, "thing"}}},
                                   {Sixty("web order id,customer,sku", "{0},c{2},p{3}"),
                                    "looks like the order",
                                    "--order-column 1",
                                    {{Column::kOrder, "1"}}},
                                   {Sixty("tilaus,customer,sku", "{1},c{2},p{3}"),
                                    "looks like the order",
                                    "--order-column 1",
                                    {{Column::kOrder, "1"}}},
                                   {Sixty("order,sku,aika", "{1},p{3},2025-03-1{2}"),
                                    "looks like the time",
                                    "--time-column 3",
                                    {{Column::kTime, "3"}}}};
  for (const Case& one : cases) {
    options_.columns = {};
    Orders(one.table);
    EXPECT_THAT(notes_, Says("Warning", one.sign, one.flag, "line 2: order "));
    options_.columns = one.remedy;
    Orders(one.table);
    EXPECT_THAT(notes_, Not(HasSubstr("Warning")));
  }
}

TEST_F(Warnings, AFileOfWhichOnlyReturnsAreLeftIsRefused) {
  const std::string table = Sixty("order,sku,event", "{1},p{3},payment") + "99,p1,refund\n";
  EXPECT_THAT(Refusal(table), Says("returns", "--event-column none", "--event-column 3"));
  options_.columns = {{Column::kEvent, "3"}};
  EXPECT_THAT(Orders(table), ElementsAre("/99@0: p1*-1"));
}

TEST_F(Warnings, SkippingIsAdvisedOnlyWhereTheRestMakesSense) {
  const auto skipping = HasSubstr("--skip-bad-rows");
  EXPECT_THAT(Refusal(Sixty("order,sku", "{1},p{3}") + "99,\n"), skipping);
  EXPECT_THAT(Refusal(Sixty("order,sku", "{1},--") + "99,\n"),
              AllOf(Says("line 62"), Not(skipping)));
  EXPECT_THAT(Refusal(Sixty("order,sku,date", "{1},p{3},Q{2}") + "99,p1,2025-01-01\n"),
              AllOf(Says("line 2", "60 of 61", "--time-column"), Not(skipping)));
  EXPECT_THAT(Refusal("order,sku,date\n1,,\n2,a,01/02/2025\n3,a,01/02/2025\n"),
              AllOf(Says("line 2", "--date-order"), Not(skipping)));
  EXPECT_THAT(Refusal(R"([{"id": 1}, {"id": 2}])", ".json"),
              AllOf(Says("record 1"), Not(skipping)));
}

TEST(Fees, AreToldByTheirTitleOrElseTheirId) {
  for (const char* title :
       {"POSTAGE", "DOTCOM POSTAGE", "Next Day Carriage", "Bank Charges", "AMAZON FEE", "Manual",
        "Shipping & handling", "Frais de port", "Versandkosten", "Gastos de envío"})
    EXPECT_TRUE(LooksLikeFee("7", title)) << title;
  for (const char* title : {"CARRIAGE CLOCK", "Coffee", "Postage stamp tin", "Felt tip", "Standard",
                            "12", "Repair manual"})
    EXPECT_FALSE(LooksLikeFee("POST", title)) << title;
  EXPECT_TRUE(LooksLikeFee("SHIPPING-2", ""));
}

}  // namespace
}  // namespace rosenets
