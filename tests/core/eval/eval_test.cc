#include "core/eval/evaluate.h"
#include "tests/harness/checks.h"
#include "tests/harness/memory_shop.h"

namespace rosenets {
namespace {

TEST(Measures, MatchAListWorkedByHand) {
  const Answer answer{.items = {{1}, {2}, {3}, {4}, {5}}, .worst_case_removed = {3}};
  const PerMeasure<double> result =
      MeasureList(answer, {.k = 5, .tau = 1}, {{4, 1, 3, 5, 9, 8}}, 0);
  const auto gain = [](int rank) { return 1 / std::log2(rank + 1); };
  EXPECT_EQ(result[Measure::kHitRate], 1);
  EXPECT_EQ(result[Measure::kHits], 4);
  EXPECT_EQ(result[Measure::kAccuracy], 3);
  EXPECT_EQ(result[Measure::kSequenceScore], 2);  // 3 before 5, and 4 before 5.
  EXPECT_EQ(result[Measure::kHitsAfterWorst], 3);
  EXPECT_DOUBLE_EQ(result[Measure::kHitsAfterRandom], 3.2);
  EXPECT_DOUBLE_EQ(result[Measure::kNdcg],
                   1 - gain(2) / (gain(1) + gain(2) + gain(3) + gain(4) + gain(5)));
}

TEST(Measures, AMeanHasItsConfidenceInterval) {
  Mean mean;
  for (const double value : {0, 0, 1, 1}) mean.Add(value);
  EXPECT_EQ(mean.value(), 0.5);
  EXPECT_DOUBLE_EQ(mean.margin(), 1.96 * std::sqrt(1 / 3.0) / 2);
}

TEST(Protocols, LeaveOneOutLearnsNothingFromWhatItHides) {
  Experiment experiment =
      Must(LeaveOneOut(DatasetOf(Baskets({{"a", "b", "c"}, {"a", "b"}, {"d"}})), Model::kShop));
  EXPECT_EQ(experiment.fold(0).graph->digest(),
            MemoryShop(Baskets({{"a", "b"}, {"a"}, {"d"}})).graph->digest());
  // After a comes b, which is right; c is unknown to the graph, so d is listed.
  const std::vector<Score> scores =
      Evaluate(experiment, {{{.k = 1, .tau = 0}}}, false, [](double) {});
  EXPECT_EQ(experiment.cases, 2);
  EXPECT_EQ(scores[0].means[Measure::kHitRate].value(), 0.5);
  EXPECT_DOUBLE_EQ(scores[0].coverage, 2 / 3.0);
}

TEST(Protocols, ThePapersFoldsLeaveOutTheCustomersTheyScore) {
  const std::vector<reference::Ids> baskets = {
      {"a", "b", "c", "rare", "d", "e", "f"}, {"f", "e", "d", "c", "b", "a"}, {"a", "f"}};
  const Experiment experiment = Must(PaperExperiment(DatasetOf(Baskets(baskets)), Model::kPaper,
                                                     {.min_buyers = 2, .min_length = 6}));
  EXPECT_EQ(experiment.cases, 2);
  EXPECT_EQ(experiment.products, 6);
  const Fold fold = experiment.fold(0);
  EXPECT_EQ(fold.graph->digest(),
            MemoryShop(Baskets({baskets[1], baskets[2]}), Model::kPaper).graph->digest());
  EXPECT_THAT(fold.cases[0].truth,
              ElementsAre(experiment.ids->Find("e"), experiment.ids->Find("f")));
  EXPECT_EQ(experiment.fold(1).graph->customers(), 2);
  EXPECT_THAT(Outcome(PaperExperiment(DatasetOf(Baskets(baskets)), Model::kPaper, {})),
              Says("--min-length"));
}

TEST(Protocols, ATimeSplitPredictsOnlyWhatFollowsIt) {
  const absl::Time split = absl::FromUnixSeconds(100);
  std::vector<Order> orders = Baskets({{"a", "b"}});
  orders.push_back({.order_id = "2", .customer_id = "c0", .time = split, .lines = {{"b"}, {"c"}}});
  orders.push_back({.order_id = "3", .customer_id = "newcomer", .time = split, .lines = {{"a"}}});
  for (const bool repeats : {false, true}) {
    const Experiment experiment = Must(TimeSplit(DatasetOf(orders), Model::kShop, split, repeats));
    EXPECT_EQ(experiment.fold(0).graph->digest(),
              MemoryShop(Baskets({{"a", "b"}})).graph->digest());
    ASSERT_EQ(experiment.cases, 1);
    EXPECT_EQ(experiment.fold(0).cases[0].truth.size(), repeats ? 2 : 1);
  }
}

}  // namespace
}  // namespace rosenets
