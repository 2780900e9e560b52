// The expected sums are worked by hand, or come from a plain map of every placement.
#include "core/report/sales_report.h"

#include "absl/strings/str_cat.h"

#include "core/shop/money.h"
#include "tests/harness/checks.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

absl::Time March(int day, int hour = 12) {  // The 3rd and the 10th are Mondays.
  return absl::FromCivil(absl::CivilHour(2025, 3, day, hour), absl::UTCTimeZone());
}

Line Sold(int32_t quantity, const char* price, const std::string& placement = "") {
  return {
      .product_id = "p", .quantity = quantity, .price = ParseMoney(price), .placement = placement};
}

Order SaleOf(absl::Time time, const std::string& currency, std::vector<Line> lines,
             const std::string& customer = "", const std::string& visitor = "") {
  Order order{.customer_id = customer, .time = time, .lines = std::move(lines)};
  order.currency = currency;
  order.visitor_id = visitor;
  return order;
}

absl::StatusOr<SalesReport> ReportOn(const std::vector<Order>& orders, const SalesQuery& query = {},
                                     const PlacementRanker& placements = PlacementRanker(),
                                     int* passes = nullptr) {
  SalesReporter reporter(query, placements);
  while (true) {
    for (const Order& order : orders) reporter.Add(order);
    if (passes != nullptr) ++*passes;
    const absl::StatusOr<bool> complete = reporter.FinishPass();
    if (!complete.ok()) return complete.status();
    if (*complete) return reporter.report();
  }
}

// "ORDERS UNITS REVENUE".
std::string Figures(const SalesSum& sum) {
  return absl::StrCat(sum.orders, " ", sum.units, " ", FormatMoney(sum.revenue));
}

TEST(SalesReport, SumsByPlacementAndWeekNetOfReturns) {
  std::vector<Order> orders = {
      SaleOf(
          March(3, 0), "EUR",
          {Sold(3, "0.10", "cart"), Sold(1, "0.20", "cart"), Sold(1, "100"), Sold(2, "", "home")}),
      SaleOf(March(9, 23), "EUR", {Sold(2, "7.000001", "home"), Sold(0, "9", "unsold")}),
      SaleOf(March(10, 0), "EUR", {Sold(-1, "7.000001", "home"), Sold(-1, "100")}),
      SaleOf(March(11), "EUR", {})};
  orders.back().cancelled = true;
  const SalesReport report = Must(ReportOn(orders));
  EXPECT_EQ(Figures(report.total), "2 7 7.500001");
  EXPECT_EQ(Figures(report.attributed), "2 7 7.500001");
  ASSERT_EQ(report.placements.largest.size(), 2);
  EXPECT_EQ(report.placements.largest[0].placement, "home");
  EXPECT_EQ(Figures(report.placements.largest[0].sales), "2 3 7.000001");
  EXPECT_EQ(Figures(report.placements.largest[1].sales), "1 4 0.50");
  EXPECT_EQ(std::tuple(report.returns, report.cancelled_orders, report.unpriced_lines),
            std::tuple(1, 1, 1));
  ASSERT_EQ(report.weeks.size(), 2);
  EXPECT_EQ(FormatMoney(report.weeks.at(absl::CivilDay(2025, 3, 3)).revenue), "114.500002");
  EXPECT_EQ(FormatMoney(report.weeks.at(absl::CivilDay(2025, 3, 10)).attributed_revenue),
            "-7.000001");
  EXPECT_EQ(Figures(Must(ReportOn(orders, {March(3, 0), March(9, 23)})).total), "1 7 100.50");
}

TEST(SalesReport, AReturnWithoutDetailsTakesThoseOfItsOrdersPurchase) {
  const SalesReport report =
      Must(ReportOn({SaleOf(March(3), "EUR", {Sold(3, "10", "cart"), Sold(-2, "")})}));
  EXPECT_EQ(Figures(report.total), "1 1 10.00");
  EXPECT_EQ(Figures(report.placements.largest.at(0).sales), "1 1 10.00");
}

TEST(SalesReport, TheLargestAmountsStayExact) {
  const Line line = Sold(2'000'000'000, "999999999999.999999", "cart");
  EXPECT_EQ(Figures(Must(ReportOn({SaleOf(March(3), "EUR", {line, line, line})})).attributed),
            "1 6000000000 5999999999999999994000.00");
}

TEST(SalesReport, NeverAddsCurrenciesTogether) {
  std::vector<Order> orders(3, SaleOf(March(3), "", {Sold(1, "1")}));
  EXPECT_EQ(Figures(Must(ReportOn(orders)).total), "3 3 3.00");
  orders.push_back(SaleOf(March(4), "EUR", {Sold(1, "10", "cart")}));
  orders.insert(orders.end(), 2, SaleOf(March(5), "USD", {Sold(1, "100")}));
  const SalesReport report = Must(ReportOn(orders));
  EXPECT_EQ(report.currency + " " + Figures(report.total), "USD 2 2 200.00");
  EXPECT_THAT(report.placements.largest, IsEmpty());
  EXPECT_THAT(report.other_currencies, ElementsAre(std::pair("", 3), std::pair("EUR", 1)));
  EXPECT_EQ(Must(ReportOn(orders, {.until = March(5)})).currency, "EUR");
  EXPECT_EQ(Figures(Must(ReportOn(orders, {.currency = ""})).total), "3 3 3.00");
}

TEST(SalesReport, AnOrderWithoutATimeCountsOnlyInAPeriodWithoutBounds) {
  const std::vector<Order> orders = {SaleOf(absl::FromUnixNanos(7), "", {Sold(1, "1")}, "", "a"),
                                     SaleOf(March(3), "", {Sold(1, "10")})};
  const SalesReport report = Must(ReportOn(orders));
  EXPECT_EQ(Figures(report.total), "2 2 11.00");
  EXPECT_EQ(std::tuple(report.undated_orders, report.weeks.size(), report.first_order),
            std::tuple(1, 1, March(3)));
  EXPECT_EQ(Figures(Must(ReportOn(orders, {.until = March(9)})).total), "1 1 10.00");
}

// In the experiment "x", a and c are in the control group, and b and d are not.
TEST(SalesReport, AnExperimentLeavesOutTheOrdersThatItNeverTouched) {
  const std::vector<Order> orders = {SaleOf(March(1), "EUR", {Sold(1, "1")}, "a"),
                                     SaleOf(March(2), "EUR", {Sold(1, "2")}, "b"),
                                     SaleOf(March(2), "EUR", {Sold(1, "4")}),
                                     SaleOf(March(5), "EUR", {Sold(1, "8")}, "a", "d"),
                                     SaleOf(March(6), "USD", {Sold(1, "16")}, "", "d"),
                                     SaleOf(March(7), "EUR", {Sold(1, "32")}, "b", "c"),
                                     SaleOf(March(8), "EUR", {Sold(1, "64")}, "b")};
  const auto outcome = [&](SalesQuery query) {
    query.experiment = "x";
    const ExperimentReport report = Must(ReportOn(orders, query)).experiment.value();
    const GroupComparison& groups = report.groups;
    return absl::StrCat(report.by_visitor ? "visitors" : "customers",
                        absl::FormatTime(" from %d: ", report.since, absl::UTCTimeZone()),
                        static_cast<int>(groups.orders.treatment), " orders, ",
                        FormatMoney(groups.revenues.at(0).sums.treatment), " to ",
                        FormatMoney(groups.revenues.at(0).sums.control), ", ",
                        report.orders_without_unit, " out");
  };
  EXPECT_EQ(outcome({.since = March(5)}), "visitors from 05: 2 orders, 8.00 to 32.00, 1 out");
  EXPECT_EQ(outcome({.since = March(2)}), "visitors from 02: 2 orders, 8.00 to 32.00, 3 out");
  EXPECT_EQ(outcome({March(1), March(5)}), "customers from 01: 1 orders, 2.00 to 1.00, 1 out");
}

TEST(SalesReport, ASmallTableTakesMorePassesAndGivesTheSameExactRanking) {
  constexpr size_t kShown = 20;
  Random random(3);
  std::vector<Order> orders;
  std::map<std::string, SalesSum> sums;
  for (int number = 0; number < 2'000; ++number) {
    const std::string placement = random.ProductId(500);
    const int quantity = random.Below(9) - 3;
    if (quantity == 0) continue;
    orders.push_back(SaleOf(March(3), "EUR", {Sold(quantity, "2", placement)}));
    sums[placement] += {quantity > 0 ? 1U : 0U, quantity, 2'000'000 * quantity};
  }
  std::vector<PlacementSales> expected;
  for (const auto& [placement, sum] : sums) expected.push_back({placement, sum});
  std::ranges::stable_sort(expected, std::greater(),
                           [](const PlacementSales& one) { return one.sales.revenue; });
  SalesSum rest;
  for (; expected.size() > kShown; expected.pop_back()) rest += expected.back().sales;

  for (const size_t table_size : {30, 1'000}) {
    int passes = 0;
    const SalesReport report =
        Must(ReportOn(orders, {}, PlacementRanker(kShown, table_size), &passes));
    EXPECT_EQ(report.placements.largest, expected);
    EXPECT_EQ(report.placements.others, sums.size() - kShown);
    EXPECT_EQ(Figures(report.placements.other_sales), Figures(rest));
    EXPECT_EQ(report.total.orders, std::ranges::count_if(orders, std::not_fn(HasReturn)));
    EXPECT_GT(passes, sums.size() / table_size + 1);
    EXPECT_EQ(passes == 2, table_size > sums.size());
  }
}

}  // namespace
}  // namespace rosenets
