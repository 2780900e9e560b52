// Lists where orders are few, and most products have never sold.

#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"

#include "core/answer/explain.h"
#include "core/kinds/kinds.h"
#include "tests/harness/checks.h"
#include "tests/harness/kind_shop.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

using enum ListKind;
using reference::Ids;

void AddOrders(std::vector<Order>& orders, int count, const std::string& customer, int day,
               const Ids& basket) {
  for (int i = 0; i < count; ++i) {
    Order order{std::to_string(orders.size()), customer, absl::FromUnixSeconds(86'400 * day)};
    for (const std::string& id : basket) order.lines.push_back({id});
    orders.push_back(order);
  }
}

// It gives every product a probability of 0.5.
void GiveScorer(MemoryShop& shop) {
  shop.scorer.emplace().pages.fill(true);
  shop.scorer->timed = true;
}

Query RandomQuery(Random& random, MemoryShop& shop) {
  const auto some = [&](int most) {
    std::vector<Product> products(random.Below(most + 1));
    for (Product& product : products) product = random.Below(static_cast<int>(shop.ids.size()));
    return products;
  };
  const int k = 2 + random.Below(12);
  Query query{.method = {k, random.Below(3)}, .history = some(3)};
  if (random.OneIn(3)) query.method.kind = kKinds[random.Below(kKinds.size())].kind;
  query.fallback = {kForYou};
  query.stored = shop.histories["c" + std::to_string(random.Below(60))];
  query.allow_repeats = random.OneIn(3);
  if (random.OneIn(4)) query.only = some(12);
  if (random.OneIn(5)) query.pinned = some(1);
  for (const Product product : some(random.OneIn(2) ? 25 : 0))
    query.events.push_back({product, static_cast<EventType>(random.Below(7) / 3)});
  query.new_products = random.OneIn(5) ? 1 : 0;
  query.max_per_category = random.OneIn(6) ? 1 : 0;
  for (const Product product : some(random.OneIn(2) ? 3 : 0))
    query.boosts.push_back({.product = product, .factor = random.OneIn(2) ? 100 : 0.1});
  return query;
}

TEST(SmallShop, AnyRequestGetsDistinctTitlesAndAnExplanationThatAgreesWithItsList) {
  for (int seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    MemoryShop shop(
        RandomOrders(random, {.orders = 40, .customers = 40, .products = 40, .lines = 3}));
    for (int i = 0; i < 70; ++i) {
      shop.List("p" + std::to_string(i),
                {.in_stock = !random.OneIn(9),
                 .title = absl::StrCat("red", random.Below(12), " mug", random.Below(12)),
                 .categories = {std::to_string(random.Below(20))}});
    }
    if (seed % 2 == 1) GiveScorer(shop);
    CoViewCounter counter(&shop.ids, shop.catalog.families().get());
    for (int i = 0; i < 20; ++i) counter.Add(RandomQuery(random, shop).events);
    shop.co_views = *std::move(counter).Finish([] { return true; });
    if (seed % 3 == 0)
      shop.visit_scorer = Scorer{.timed = true, .pages = {true, true, true, true, true}};
    for (int round = 0; round < 150; ++round) {
      const Query query = RandomQuery(random, shop);
      const Answer answer = shop.Ask(query);
      std::set<std::string> titles;
      for (const Item& item : answer.items) {
        ASSERT_TRUE(titles.insert(shop.catalog.Find(item.product).title).second) << round;
        ASSERT_TRUE(item.score >= 0 && item.score < 1) << round;
      }
      if (answer.kind == kForYou && query.only.empty()) {
        ASSERT_EQ(answer.items.size(), query.method.k) << round;
      }
      const Product asked = random.Below(static_cast<int>(shop.ids.size()));
      ASSERT_EQ(Explain(shop.View(), query, asked).cause == Explanation::Cause::kListed,
                std::ranges::count(answer.items, asked, &Item::product) == 1)
          << round;
    }
  }
}

TEST(SmallShop, AProductThatNobodyBuysTwiceDoesNotUpsetTheOrderOfAListWithRepeats) {
  KindShop shop(Groups{{9, {"tent", "pegs"}}, {20, {"mug"}}});
  shop.List("tent", {.title = "Dome tent"});
  shop.List("tarp", {.title = "Tarp tent"});
  Query query = shop.For(kForYou, {"tent"});
  query.allow_repeats = true;
  EXPECT_THAT(shop.Listed(query), ElementsAre("pegs", "tarp", "mug", "tent"));
}

TEST(SmallShop, OneCustomersHabitIsNotBoughtTogether) {
  std::vector<Order> orders = OrdersOfGroups({{40, {"kayak", "paddle"}}, {30, {"mug", "tea"}}});
  AddOrders(orders, 80, "reseller", 1, {"kayak", "toner"});
  EXPECT_THAT(KindShop(orders).Of(kBoughtTogether, {"kayak"}), ElementsAre("paddle"));
  AddOrders(orders, 1, "office", 1, {"kayak", "toner"});
  EXPECT_THAT(KindShop(orders).Of(kBoughtTogether, {"kayak"}), ElementsAre("paddle", "toner"));
}

TEST(SmallShop, WhatSellsNowLeadsBoughtTogether) {
  std::vector<Order> orders;
  AddOrders(orders, 150, "", 1'000, {"candle", "bauble"});
  for (int day = 1'001; day <= 1'320; ++day) AddOrders(orders, 3, "", day, {"mug"});
  for (int day = 1'301; day <= 1'320; ++day)
    AddOrders(orders, 2, "", day, {"candle", "citronella"});
  EXPECT_THAT(KindShop(orders).Of(kBoughtTogether, {"candle"}),
              ElementsAre("citronella", "bauble"));
}

TEST(SmallShop, EvidenceComesFirstThenSimilarProductsAndThenBestSellers) {
  KindShop shop(Groups{{2, {"dome", "pegs"}}, {90, {"socks"}}, {50, {"mug"}}});
  shop.List("dome", {.title = "Dome tent"});
  shop.List("tunnel", {.title = "Tunnel tent"});
  for (const bool tuned : {false, true}) {
    if (tuned) GiveScorer(shop);
    const Ids list = shop.Of(kForYou, {"dome"}, 4);
    ASSERT_EQ(list.size(), 4);
    EXPECT_THAT(Ids(list.begin(), list.begin() + 2), ElementsAre("pegs", "tunnel"));
    EXPECT_THAT(shop.Of(kForYou, {"tunnel"}, 1), ElementsAre("dome"));
    EXPECT_THAT(shop.ReasonsFor("tunnel", shop.For(kForYou, {"dome"})), ElementsAre("dome"));
  }
}

TEST(SmallShop, AProductsPageStaysAboutItWhateverTheCustomerBoughtBefore) {
  KindShop shop(Groups{{1, {"lipstick"}},
                       {60, {"lipstick", "liner", "gloss", "mirror", "wipes"}},
                       {3, {"tent", "pegs", "mat"}}});
  shop.List("tent", {.title = "Dome tent"});
  shop.List("tunnel", {.title = "Tunnel tent"});
  Query query = shop.For(kForYou, {"tent"}, 4);
  query.stored = shop.histories["c0"];
  EXPECT_THAT(shop.Listed(query), ElementsAre("pegs", "mat", "tunnel", "liner"));
}

TEST(SmallShop, AListHoldsEachTitleOnceAndNotThatOfItsOwnPage) {
  KindShop shop(Groups{{9, {"A", "a", "b1", "b2", "c"}}, {9, {"mug"}}});
  shop.List("A", {.title = "White heart holder"});
  shop.List("a", {.title = "WHITE  HEART HOLDER "});
  shop.List("b1", {.title = "Red heart holder"});
  shop.List("b2", {.title = "red heartholder"});
  shop.List("c", {.title = "Star holder"});
  for (const ListKind kind : {kForYou, kBoughtTogether, kSimilar, kBestSellers}) {
    const Ids list = shop.Of(kind, {"A"});
    EXPECT_THAT(list, AllOf(Contains("c"), Not(Contains("a"))));
    EXPECT_EQ(std::ranges::count(list, "b1") + std::ranges::count(list, "b2"), 1);
  }
  shop.List("b1", {.in_stock = false, .title = "Red heart holder"});
  EXPECT_THAT(shop.Of(kBoughtTogether, {"A"}), UnorderedElementsAre("b2", "c"));
}

TEST(SmallShop, SimilarPutsAProductThatHasStoppedSellingLast) {
  std::vector<Order> orders;
  AddOrders(orders, 50, "", 1'000, {"gone"});
  for (int day = 1'001; day <= 1'200; ++day) AddOrders(orders, 1, "", day, {"selling"});
  KindShop shop(orders);
  shop.List("page", {.title = "Blue glass vase"});
  shop.List("gone", {.title = "Blue glass vase, tall"});
  shop.List("selling", {.title = "Green glass vase"});
  EXPECT_THAT(shop.Of(kSimilar, {"page"}), ElementsAre("selling", "gone"));
}

TEST(SmallShop, SimilarFoldsCaseAndAccentsAndIgnoresBareNumbers) {
  for (const auto& [one, other] : {std::pair("Cílios", "Cilios"),
                                   {"Huśtawka", "Hustawka"},
                                   {"ΤΣΑΙ", "Τσάι"},
                                   {"KIRMIZI", "kırmızı"}}) {
    KindShop shop(Groups{});
    shop.List("page", {.title = std::string(one) + " 2 kg"});
    shop.List("alike", {.title = std::string(other) + " extra"});
    shop.List("unlike", {.title = "Dinner for 2"});
    EXPECT_THAT(shop.Of(kSimilar, {"page"}), ElementsAre("alike")) << one;
  }
}

TEST(SmallShop, SimilarPrefersASiblingCategoryToAWordInAnotherDepartment) {
  KindShop shop(Groups{});
  shop.List("hoodie", {.title = "Zip hoodie", .categories = {"Clothing > Hoodies"}});
  shop.List("sweater", {.title = "Wool sweater", .categories = {"Clothing > Sweaters"}});
  shop.List("bags", {.title = "Zip freezer bags", .categories = {"Kitchen"}});
  shop.List("pan", {.title = "Frying pan", .categories = {"Kitchen"}});
  EXPECT_THAT(shop.Of(kSimilar, {"hoodie"}), ElementsAre("sweater", "bags"));
}

TEST(SmallShop, ANewProductReachesTheCustomersOfItsRangeAndNobodyElse) {
  KindShop shop(
      Groups{{50, {"plate", "bowl", "jug", "tray"}}, {50, {"tent", "pegs", "mat", "rope"}}});
  shop.List("plate", {.title = "Regency plate"});
  shop.List("tent", {.title = "Dome tent"});
  for (const char* id : {"cup", "saucer"}) shop.List(id, {.title = std::string("Regency ") + id});
  shop.List("weak",
            {.title = "Tent shaped novelty doorstop in heavy painted cast iron with a felt base"});
  std::set<std::string> drawn;
  for (uint64_t seed = 0; seed < 20; ++seed) {
    Query query = shop.For(kForYou, {"plate"}, 3);
    query.new_products = 1;
    query.seed = seed;
    const Ids list = shop.Listed(query);
    ASSERT_THAT(list, ElementsAre("bowl", "jug", ::testing::AnyOf("cup", "saucer")));
    drawn.insert(list[2]);
    query.history = shop.Numbers({"tent"});
    EXPECT_THAT(shop.Listed(query), UnorderedElementsAre("pegs", "mat", "rope"));
  }
  EXPECT_EQ(drawn.size(), 2);
}

TEST(SmallShop, TheFirstKindThatFillsHalfAnswersOrElseTheLongest) {
  KindShop shop(Groups{{9, {"dome", "pegs"}}, {20, {"mug"}}, {10, {"socks"}}});
  for (const char* id : {"dome", "tunnel", "ridge"})
    shop.List(id, {.title = id + std::string(" tent")});
  const auto answered = [&](int k, std::vector<ListKind> fallback) {
    Query query = shop.For(kBoughtTogether, {"dome"}, k);
    query.fallback = std::move(fallback);
    const Answer answer = shop.Ask(query);
    return std::pair(answer.kind, static_cast<int>(answer.items.size()));
  };
  EXPECT_EQ(answered(2, {kSimilar, kBestSellers}), std::pair(kBoughtTogether, 1));
  EXPECT_EQ(answered(4, {kSimilar, kBestSellers}), std::pair(kSimilar, 2));
  EXPECT_EQ(answered(5, {kSimilar, kBestSellers}), std::pair(kBestSellers, 3));
  EXPECT_EQ(answered(9, {kSimilar, kBuyAgain}), std::pair(kSimilar, 2));
}

}  // namespace
}  // namespace rosenets
