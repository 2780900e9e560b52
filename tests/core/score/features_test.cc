#include "tests/reference/features.h"

#include "core/base/hash.h"
#include "core/base/portable_math.h"
#include "core/base/text.h"
#include "core/score/candidates.h"
#include "core/score/scorer.h"
#include "tests/harness/checks.h"
#include "tests/harness/memory_shop.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

TEST(Features, EqualTheReference) {
  for (int seed = 0; seed < 6; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const RowLengths lengths =
        std::array{RowLengths(), RowLengths{1, 3}, RowLengths{2, 6}}[seed % 3];
    const std::vector<Order> orders = RandomOrdersOverDays(random, {.products = 16});
    MemoryShop shop(orders);
    reference::Shop reference(Model::kShop, orders);
    std::map<reference::Id, std::string> titles;
    for (const auto& [id, buyers] : reference.buyers) {
      titles[id] =
          "red" + std::to_string(random.Below(4)) + " mug" + std::to_string(random.Below(5));
      shop.List(id, {.title = titles[id]});
    }
    for (const reference::Asker& asker : {reference::Asker{"c1"},
                                          {"c2", {}, true},
                                          {"c3", {"p0", "p2", "p4"}},
                                          {"nobody", {"p1"}},
                                          {"nobody"}}) {
      Query query = shop.QueryFor({}, asker.cart);
      query.stored = shop.histories[asker.customer];
      query.stored_orders = reference.orders_of[asker.customer];
      query.allow_repeats = asker.repeats;
      Workspace workspace;
      const Eligibility eligibility(shop.View(), query, workspace.flags);
      const Rows rows(*shop.graph, query, eligibility.history(), lengths);
      Formula formula(rows, eligibility, workspace);
      const Candidates candidates(query, rows, eligibility, formula, shop.View().similarity,
                                  /*timed=*/true, workspace);
      Targets targets(rows, workspace);
      candidates.Gather(targets);
      const FeatureTable table = candidates.Describe(targets).features;
      ASSERT_GT(table.size(), 0);
      for (size_t place = 0; place < table.size(); ++place) {
        const auto expected = reference::FeaturesOf(reference, titles, asker,
                                                    shop.ids[targets.products()[place]], lengths);
        for (size_t i = 0; i < Feature::kCount; ++i)
          ASSERT_NEAR(table[i][place], expected[i], 1e-4)
              << "feature " << i << " of " << asker.customer;
      }
    }
  }
}

TEST(Scorer, EachWidthOfLanesGivesTheBitsOfOneCandidateAtATime) {
  Random random(1);
  const auto draw = [&](float& number) { number = static_cast<float>(4 * random.Fraction() - 2); };
  Scorer scorer;
  std::ranges::for_each(scorer.mean, draw);
  std::ranges::for_each(scorer.scale, draw);
  std::ranges::for_each(scorer.mlp.numbers, draw);
  for (const size_t size : {0, 1, 8, 61}) {
    FeatureTable table(size);
    std::for_each_n(table[0], Feature::kCount * table.padded(), draw);
    std::vector<double> expected(size);
    for (size_t place = 0; place < size; ++place)
      expected[place] = scorer.Probability(table.Of(place));
    EXPECT_EQ(scorer.Probabilities(table, SimdWidth::kPortable), expected);
    EXPECT_EQ(scorer.Probabilities(table), expected);
  }
}

// The expected value was recorded on x86-64 with g++ 12. The test shows that other processors and
// compilers agree with that one; the tests above show that the scores are right.
TEST(Scorer, GivesTheSameBitsOnEveryProcessor) {
  Random random(2);
  const auto draw = [&](float& number) { number = static_cast<float>(random.Fraction() - 0.5); };
  Scorer scorer;
  std::ranges::for_each(scorer.mean, draw);
  std::ranges::for_each(scorer.scale, draw);
  std::ranges::for_each(scorer.mlp.numbers, draw);
  FeatureTable table(1'000);
  std::for_each_n(table[0], Feature::kCount * table.padded(), draw);
  uint64_t bits = 0;
  for (const double probability : scorer.Probabilities(table))
    bits = Mix(bits, std::bit_cast<uint64_t>(probability));
  EXPECT_EQ(bits, 2945243264082168386U);
}

TEST(PortableMath, AgreesWithTheLibraryAndKeepsItsBits) {
  for (int step = -400; step <= 400; ++step) {
    const auto x = static_cast<float>(std::pow(1.07, step));
    EXPECT_NEAR(Ln(x), std::log(double{x}), 4e-6);
    EXPECT_NEAR(Exp(step / 7.0) / std::exp(step / 7.0), 1, 1e-9);
  }
  // The compiler works exactly as IEEE 754 says; so must the processor.
  constexpr float kLn = Ln(12.345F);
  constexpr double kExp = Exp(-3.21);
  const volatile float argument = 12.345F;
  const volatile double exponent = -3.21;
  EXPECT_EQ(Ln(argument), kLn);
  EXPECT_EQ(Exp(exponent), kExp);
}

TEST(Neighbours, AreFoundInAnyScript) {
  EXPECT_THAT(WordsOf("ЧАЙНИК, Straße №2"), UnorderedElementsAre("чаиник", "strasse", "no2"));
  MemoryShop shop({});
  for (const auto& [id, title] : std::map<std::string, std::string>{{"a", "红色咖啡杯"},
                                                                    {"b", "蓝色咖啡杯"},
                                                                    {"c", "登山背包"},
                                                                    {"d", "Красный ЧАЙНИК"},
                                                                    {"e", "чайник"},
                                                                    {"f", ""}})
    shop.List(id, {.title = title});

  const auto of = [&](const char* id) {
    reference::Ids like;
    for (const auto& neighbour : shop.View().similarity.NeighboursOf(shop.ids.Find(id)))
      like.push_back(shop.ids[neighbour.product]);
    return like;
  };
  EXPECT_THAT(of("a"), ElementsAre("b"));
  EXPECT_THAT(of("e"), ElementsAre("d"));
  EXPECT_THAT(of("c"), IsEmpty());
  EXPECT_THAT(of("f"), IsEmpty());
}

}  // namespace
}  // namespace rosenets
