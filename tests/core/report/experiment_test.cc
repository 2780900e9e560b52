// The split into groups, and the statistics by seeded simulation.
#include "core/report/experiment.h"

#include <cmath>
#include <sstream>

#include "tests/harness/checks.h"
#include "tests/harness/process.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

struct Buyer {
  std::string id;
  uint64_t orders;
  int64_t revenue;
};

// Most buy once and spend little, and a few spend a thousand times as much.
Buyer HeavyTailedBuyer(int number, Random& random) {
  const auto orders = static_cast<uint64_t>(std::pow(1 - random.Fraction(), -1 / 2.5));
  const double each = 1e7 * std::pow(1 - random.Fraction(), -1 / 1.3);
  return {std::to_string(number), orders, static_cast<int64_t>(orders * each)};
}

// For buyers, orders and revenue: the share of the comparisons whose interval misses the true lift.
std::array<double, 3> MissRates(const std::vector<GroupComparison>& comparisons, double lift) {
  std::array<double, 3> rates{};
  for (const GroupComparison& groups : comparisons) {
    const std::array measures = {&groups.buyers, &groups.orders, &groups.revenues.at(0).sums};
    for (size_t i = 0; i < rates.size(); ++i) {
      const GroupSums::Interval interval = measures[i]->interval.value();
      if (interval.low > lift || interval.high < lift) rates[i] += 1.0 / comparisons.size();
    }
  }
  return rates;
}

// Nothing was done to these buyers, so no experiment has an effect.
std::vector<GroupComparison> SplitsOf(const std::vector<Buyer>& buyers, int splits) {
  std::vector<GroupComparison> comparisons;
  for (int split = 0; split < splits; ++split) {
    ExperimentUnits units("split-" + std::to_string(split));
    for (const Buyer& buyer : buyers) units.Add(buyer.id, buyer.orders, buyer.revenue, "");
    comparisons.push_back(units.Compare());
  }
  return comparisons;
}

// Adds buyers to one group of the experiment "x", each with the same orders and revenue.
void AddToGroup(ExperimentUnits& units, bool control, int count, uint64_t orders, int64_t revenue,
                const std::string& currency = "") {
  static int number = 0;
  while (count > 0) {
    const std::string id = std::to_string(++number);
    if (InControlGroup("x", id) != control) continue;
    units.Add(id, orders, revenue, currency);
    --count;
  }
}

// The comments give the first byte of: printf '%s\0%s' NAME ID | sha256sum
TEST(Experiment, AssignsGroupsAsSha256sumDoes) {
  EXPECT_TRUE(InControlGroup("home", "v1"));                     // 71
  EXPECT_TRUE(InControlGroup("home", "v2"));                     // 45
  EXPECT_TRUE(InControlGroup("home", "v3"));                     // 5f
  EXPECT_FALSE(InControlGroup("home", "v4"));                    // e6
  EXPECT_TRUE(InControlGroup("home", "dana@example.com"));       // 21
  EXPECT_FALSE(InControlGroup("home", "Dana@Example.com"));      // 0a
  EXPECT_FALSE(InControlGroup("Frühling", "dana@example.com"));  // ae
  EXPECT_TRUE(InControlGroup("spring-2025", "17850"));           // d7
  EXPECT_FALSE(InControlGroup("spring-2025", "17851"));          // 14
  std::string groups;
  for (const char id : std::string("abcdefgh"))  // 61 9c 7f 72 7e 1b 81 36
    groups += InControlGroup("x", {&id, 1}) ? 'c' : 't';
  EXPECT_EQ(groups, "ctcttcct");
}

TEST(Experiment, GivesTheIntervalThatIsWorkedByHand) {
  ExperimentUnits units("x");
  AddToGroup(units, /*control=*/false, 60, 1, 10);
  AddToGroup(units, /*control=*/false, 40, 2, 30);
  AddToGroup(units, /*control=*/true, 50, 1, 20);
  const GroupComparison groups = units.Compare();
  // exp(1.96 * sqrt(1/100 + 1/50)) = 1.4042.
  EXPECT_EQ(groups.buyers.lift, 1);
  EXPECT_NEAR(groups.buyers.interval.value().low, 2 / 1.4042 - 1, 1e-3);
  EXPECT_NEAR(groups.buyers.interval.value().high, 2 * 1.4042 - 1, 1e-3);
  EXPECT_EQ(groups.orders.treatment, 140);
  // exp(1.96 * sqrt(42,000/1,800² + 20,000/1,000²)) = 1.4274.
  EXPECT_NEAR(groups.RevenueIn("").sums.lift.value(), 0.8, 1e-9);
  EXPECT_NEAR(groups.RevenueIn("").sums.interval.value().margin, 0.4274, 1e-3);
  EXPECT_EQ(groups.verdict(), ExperimentVerdict::kBetter);
}

TEST(Experiment, NeedsThirtyBuyersInEachGroupAndJudgesByOrdersWithoutRevenue) {
  ExperimentUnits units("x");
  AddToGroup(units, /*control=*/false, 29, 1, 0);
  EXPECT_FALSE(units.Compare().buyers.lift);
  AddToGroup(units, /*control=*/true, 100, 1, 5);
  AddToGroup(units, /*control=*/false, 3, 0, -5);  // They only returned something.
  EXPECT_NEAR(units.Compare().buyers.lift.value(), -0.71, 1e-9);
  EXPECT_FALSE(units.Compare().buyers.interval);
  EXPECT_EQ(units.Compare().verdict(), ExperimentVerdict::kTooEarly);
  AddToGroup(units, /*control=*/false, 1, 1, 5);
  EXPECT_FALSE(units.Compare().deciding_revenue());
  EXPECT_EQ(units.Compare().verdict(), ExperimentVerdict::kWorse);
}

TEST(Experiment, GivesNoVerdictWhileCurrenciesDisagree) {
  ExperimentUnits units("x");
  AddToGroup(units, /*control=*/false, 200, 1, 20, "EUR");
  AddToGroup(units, /*control=*/true, 200, 1, 10, "EUR");
  AddToGroup(units, /*control=*/true, 2, 1, 10, "CHF");  // Too few to matter.
  EXPECT_EQ(units.Compare().verdict(), ExperimentVerdict::kBetter);
  AddToGroup(units, /*control=*/false, 40, 1, 100, "USD");
  AddToGroup(units, /*control=*/true, 40, 1, 900, "USD");
  EXPECT_EQ(units.Compare().verdict(), ExperimentVerdict::kMixed);
  AddToGroup(units, /*control=*/false, 80, 1, 900, "USD");
  EXPECT_EQ(units.Compare().verdict(), ExperimentVerdict::kBetter);
}

TEST(Experiment, HoldsRevenueBetweenZeroAndThe99thPercentile) {
  ExperimentUnits units("x");
  AddToGroup(units, /*control=*/true, 197, 1, 10);
  AddToGroup(units, /*control=*/true, 1, 1, -1'000);
  for (const int revenue : {20, 5'000, 9'000}) AddToGroup(units, /*control=*/false, 1, 1, revenue);
  const GroupComparison groups = units.Compare();
  EXPECT_EQ(groups.RevenueIn("").cap, 20);  // The 198th of 200.
  EXPECT_EQ(groups.RevenueIn("").sums.treatment, 60);
  EXPECT_EQ(groups.RevenueIn("").sums.control, 1'970);
}

TEST(Experiment, CapsTheLargestOfFewerThanAHundredBuyers) {
  ExperimentUnits units("x");
  AddToGroup(units, /*control=*/true, 79, 1, 10);
  AddToGroup(units, /*control=*/false, 1, 1, 100'000);
  EXPECT_EQ(units.Compare().RevenueIn("").sums.treatment, 10);
}

// The tolerances of a rate are three of its standard errors.
TEST(Experiment, WithoutAnEffectOneIntervalInTwentyExcludesZero) {
  Random random(1);
  std::vector<Buyer> buyers;
  while (buyers.size() < 400) buyers.push_back(HeavyTailedBuyer(buyers.size(), random));
  EXPECT_THAT(MissRates(SplitsOf(buyers, 2'000), 0),
              ::testing::Each(::testing::DoubleNear(0.05, 0.015)));
}

TEST(Experiment, WithoutAnEffectOneIntervalInTwentyExcludesZeroOnOnlineRetail) {
  const std::string file = DataSet("online-retail.csv.gz");
  if (!std::filesystem::exists(file))
    GTEST_SKIP() << file << " is absent; set ROSENETS_DATA to its folder.";
  // Titles hold commas, so the later columns are counted from the end.
  constexpr const char* kByCustomer = R"(gzip -dc "$0" | awk -F, 'NR > 1 && $(NF - 1) != "" {
      id = $(NF - 1); revenue[id] += $(NF - 4) * $(NF - 2)
      if ($(NF - 4) > 0 && !seen[$1]++) orders[id]++
    } END { for (id in revenue) printf "%s %d %.0f\n", id, orders[id], revenue[id] * 1e6 }')";
  std::istringstream rows(rosenets::Run({"sh", "-c", kByCustomer, file}).out);
  std::vector<Buyer> buyers;
  for (Buyer buyer; rows >> buyer.id >> buyer.orders >> buyer.revenue;) buyers.push_back(buyer);
  ASSERT_EQ(buyers.size(), 4'372);
  const int splits = Rounds(400, 10'000);
  const std::vector<GroupComparison> comparisons = SplitsOf(buyers, splits);
  const std::array<double, 3> rates = MissRates(comparisons, 0);
  EXPECT_THAT(rates,
              ::testing::Each(::testing::DoubleNear(0.05, 3 * std::sqrt(0.05 * 0.95 / splits))));
  RecordProperty("miss_rates", ::testing::PrintToString(rates));
  const GroupComparison& first = comparisons[0];
  RecordProperty("margins", ::testing::PrintToString(std::array{
                                first.buyers.interval->margin, first.orders.interval->margin,
                                first.RevenueIn("").sums.interval->margin}));
}

TEST(Experiment, RecoversAPlantedLift) {
  constexpr int kShops = 200;
  Random random(2);
  std::vector<GroupComparison> comparisons;
  double mean_lift = 0;
  int better = 0;
  for (int shop = 0; shop < kShops; ++shop) {
    const std::string name = "shop-" + std::to_string(shop);
    ExperimentUnits units(name);
    for (int visitor = 0; visitor < 8'000; ++visitor) {
      const double reluctance = random.Fraction();  // 10% buy, or with the lists 15%.
      if (reluctance >= 0.15) continue;
      const Buyer buyer = HeavyTailedBuyer(visitor, random);
      if (reluctance < 0.1 || !InControlGroup(name, buyer.id))
        units.Add(buyer.id, buyer.orders, buyer.revenue, "");
    }
    mean_lift += comparisons.emplace_back(units.Compare()).RevenueIn("").sums.lift.value() / kShops;
    better += comparisons.back().verdict() == ExperimentVerdict::kBetter ? 1 : 0;
  }
  EXPECT_NEAR(mean_lift, 0.5, 0.04);
  EXPECT_GT(better, 0.8 * kShops);
  EXPECT_THAT(MissRates(comparisons, 0.5), ::testing::Each(::testing::Le(0.096)));
}

}  // namespace
}  // namespace rosenets
