// The report's scan of a real store.
#include "storage/admin/sales_scan.h"

#include "core/shop/money.h"
#include "tests/harness/test_store.h"

namespace rosenets {
namespace {

constexpr int64_t kSaleTime = 1'700'000'000;

Order PricedOrder(const std::string& customer, const std::string& id, const char* price,
                  uint64_t revision = 0) {
  Order order = OrderOf(customer, id, kSaleTime, {{.product_id = "p", .price = ParseMoney(price)}});
  order.revision = revision;
  return order;
}

void MergeIdsOf(TestStore& store, const std::string& one, const std::string& other) {
  Must(store.Apply(MergeCustomers{{Merge(KeyOfCustomer(one), KeyOfCustomer(other))}, absl::Now()}));
}

SalesReport Scanned(const TestStore& store, const SalesQuery& query = {}) {
  SalesScan scan(&store->database(), query);
  while (!Must(scan.Step())) {
  }
  return scan.report();
}

TEST(SalesScan, CountsOneVersionOfAnOrderThatMergedIdsShare) {
  TestStore store;
  Order cancelled = PricedOrder("c", "2", "1");
  cancelled.cancelled = true;
  store.Record({PricedOrder("a", "1", "1"), PricedOrder("b", "1", "20", 2),
                PricedOrder("c", "1", "300", 1), PricedOrder("a", "2", "4000"), cancelled,
                PricedOrder("b", "3", "50000"), PricedOrder("a", "3", "", 1),
                PricedOrder("other", "1", "600000")});
  EXPECT_EQ(FormatMoney(Scanned(store).total.revenue), "654321.00");
  MergeIdsOf(store, "a", "without-orders");
  MergeIdsOf(store, "without-orders", "b");
  MergeIdsOf(store, "b", "c");
  EXPECT_EQ(FormatMoney(Scanned(store).total.revenue), "650020.00");
  EXPECT_EQ(Scanned(store).total.orders, 3);
}

// In the experiment "home", v1 and dana@example.com are in the control group. v4 and
// Dana@Example.com are not.
TEST(SalesScan, AnOrderGoesWithItsOwnIdAndAnEmailInLowerCase) {
  TestStore store;
  store.Record({PricedOrder("v1", "1", "1"), PricedOrder("v4", "2", "20"),
                PricedOrder("Dana@Example.com", "3", "300")});
  const auto control_revenue = [&] {
    const SalesQuery query = {.since = absl::FromUnixSeconds(kSaleTime), .experiment = "home"};
    return FormatMoney(Scanned(store, query).experiment.value().groups.revenues.at(0).sums.control);
  };
  MergeIdsOf(store, "v1", "v4");
  MergeIdsOf(store, "v4", "Dana@Example.com");
  EXPECT_EQ(control_revenue(), "301.00");
}

TEST(SalesScan, SeesOneMomentWhileWritesGoOnBetweenItsSteps) {
  TestStore store;
  std::vector<Order> orders;
  for (int number = 0; number < 20; ++number)
    orders.push_back(
        PricedOrder("c" + std::to_string(number % 10), std::to_string(number / 10), "1"));
  store.Record(orders);
  MergeIdsOf(store, "c0", "c1");
  SalesScan scan(&store->database(), {});
  std::vector<double> progress;
  while (!Must(scan.Step(/*bytes=*/1))) {
    progress.push_back(scan.progress());
    if (progress.size() % 8 != 1) continue;
    const std::string number = std::to_string(progress.size() / 8);
    store.Record({PricedOrder("new", number, "100")});
    MergeIdsOf(store, "c8", "c9");
    Must(store.Apply(ErasureOf("c" + number)));
  }
  EXPECT_EQ(FormatMoney(scan.report().total.revenue), "18.00");
  EXPECT_GE(progress.size(), 2 * orders.size());
  EXPECT_TRUE(std::ranges::is_sorted(progress));
  EXPECT_GT(progress.back(), 0.5);
  EXPECT_EQ(scan.progress(), 1);
}

}  // namespace
}  // namespace rosenets
