// The kinds of list, pins, and the truth of reasons.

#include "core/kinds/kinds.h"

#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "tests/harness/checks.h"
#include "tests/harness/kind_shop.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

using enum ListKind;
using reference::Ids;

TEST(Kinds, ABestSellerIsNeitherBoughtTogetherNorExplainedByAProductWhoseBuyersShunIt) {
  const KindShop shop(
      Groups{{20, {"tent", "pegs"}}, {200, {"lipstick"}}, {5, {"mug"}}, {1, {"tent", "lipstick"}}});
  EXPECT_THAT(shop.Of(kBoughtTogether, {"tent"}), ElementsAre("pegs"));
  EXPECT_THAT(shop.Of(kForYou, {"tent"}), Contains("lipstick"));
  for (const ListKind kind : {kForYou, kBoughtTogether})
    EXPECT_THAT(shop.ReasonsFor("pegs", shop.For(kind, {"tent"})), ElementsAre("tent"));
  for (const auto& [name, kind] : kKindNames)
    EXPECT_THAT(shop.ReasonsFor("lipstick", shop.For(kind, {"tent"})), IsEmpty()) << name;
  EXPECT_THAT(shop.ReasonsFor("lipstick", shop.QueryFor({.mode = Mode::kAnchored}, {"tent"})),
              IsEmpty());
}

TEST(Kinds, OneCustomersManyOrdersDoNotMakeABestSellerLookRare) {
  std::vector<Order> orders =
      OrdersOfGroups({{20, {"tent", "pegs"}}, {200, {"lipstick"}}, {2, {"tent", "lipstick"}}});
  for (int i = 0; i < 3'000; ++i)
    orders.push_back({std::to_string(i), "cafe", absl::UnixEpoch(), {{"coffee"}}});
  const KindShop shop(orders);
  for (const ListKind kind : {kForYou, kBoughtTogether})
    EXPECT_THAT(shop.ReasonsFor("lipstick", shop.For(kind, {"tent"})), IsEmpty());
}

TEST(Kinds, OneOrderOfTwoSizesIsNoEvidence) {
  KindShop shop(Groups{{1, {"jeans", "tee-s", "tee-m"}}, {100, {"socks"}}});
  for (const char* size : {"tee-s", "tee-m"}) shop.List(size, {.parent_id = "tee"});
  EXPECT_THAT(shop.Of(kBoughtTogether, {"jeans"}), IsEmpty());
  EXPECT_THAT(shop.Of(kBoughtTogether, {"tee-s"}), IsEmpty());
}

TEST(Kinds, BoughtTogetherIgnoresTheOrderOfAnOrdersLines) {
  const KindShop shop(Groups{{60, {"battery", "camera"}}, {20, {"camera", "strap"}}});
  EXPECT_THAT(shop.Of(kBoughtTogether, {"camera"}), ElementsAre("battery", "strap"));
}

TEST(Kinds, BoughtTogetherFavoursNoLineOfACart) {
  Groups groups;
  for (const std::string line : {"tent", "camera", "dog-food"}) {
    for (const char* extra : {"-1", "-2", "-3", "-4"}) groups.push_back({10, {line, line + extra}});
  }
  const KindShop shop(groups);
  const Ids list = shop.Of(kBoughtTogether, {"tent", "camera", "dog-food"}, 4);
  EXPECT_THAT(list, ElementsAre("camera-1", "dog-food-1", "tent-1", "camera-2"));
  EXPECT_EQ(shop.Of(kBoughtTogether, {"dog-food", "camera", "tent"}, 4), list);
}

TEST(Kinds, BoughtTogetherHasTheCandidatesAndScoresOfTheReference) {
  size_t compared = 0;
  for (int seed = 0; seed < 10; ++seed) {
    Random random(seed);
    const std::vector<Order> orders = RandomOrders(random, {.orders = 200});
    const KindShop shop(orders);
    const reference::Shop expected(Model::kShop, orders);
    for (const Ids& cart : {Ids{"p0"}, {"p7"}, {"p3", "p1", "p9"}}) {
      std::map<std::string, double> scores =
          reference::BoughtTogether(expected, {cart.begin(), cart.end()});
      std::erase_if(scores,
                    [&](const auto& entry) { return !expected.buyers.contains(entry.first); });
      const Answer answer = shop.Ask(shop.For(kBoughtTogether, cart, 30));
      ASSERT_EQ(answer.items.size(), scores.size()) << seed;
      for (const Item& item : answer.items)
        EXPECT_NEAR(item.score, scores[shop.ids[item.product]], 1e-12) << seed;
      compared += scores.size();
    }
  }
  EXPECT_GT(compared, 100);
}

TEST(Kinds, AnOrderOfMoreThanFiftyProductsIsNotCounted) {
  Ids basket;
  while (basket.size() < 50) basket.push_back("p" + std::to_string(basket.size()));
  EXPECT_EQ(KindShop(Groups{{2, basket}}).Of(kBoughtTogether, {"p0"}).size(), 10);
  basket.emplace_back("p50");
  EXPECT_THAT(KindShop(Groups{{2, basket}}).Of(kBoughtTogether, {"p0"}), IsEmpty());
}

TEST(Kinds, TheCustomerOnlyLeavesOutWhatTheyHave) {
  KindShop shop(Groups{
      {1, {"lipstick", "pegs"}}, {90, {"lipstick", "gloss"}}, {20, {"tent", "pegs", "mat"}}});
  Query query = shop.For(kBoughtTogether, {"tent"});
  query.stored = shop.histories["c0"];
  EXPECT_THAT(shop.Listed(query), ElementsAre("mat"));
  query.allow_repeats = true;
  EXPECT_THAT(shop.Listed(query), UnorderedElementsAre("mat", "pegs"));
}

TEST(Kinds, SimilarWorksForASoldOutProductAndForOneThatHasNeverSold) {
  KindShop shop(Groups{{30, {"a", "pegs"}}, {30, {"b", "pegs"}}, {100, {"socks"}}});
  shop.List("a", {.in_stock = false, .title = "Tunnel tent"});
  shop.List("b", {.title = "Dome tent 3 person"});
  shop.List("pegs", {.title = "Pegs"});
  shop.List("socks", {.title = "Socks"});
  EXPECT_THAT(shop.Of(kSimilar, {"a"}), ElementsAre("b"));
  shop.List("new", {.title = "Dome tent 4 person", .categories = {"Shelters"}});
  shop.List("tarp", {.title = "Tarp", .categories = {"Shelters"}});
  EXPECT_THAT(shop.Of(kSimilar, {"socks", "new"}), ElementsAre("b", "tarp"));
  EXPECT_THAT(shop.ReasonsFor("b", shop.For(kSimilar, {"new"})), ElementsAre("new"));
  EXPECT_THAT(shop.ReasonsFor("tarp", shop.For(kSimilar, {"new"})), IsEmpty());
  EXPECT_THAT(shop.Of(kSimilar, {"unknown"}), IsEmpty());
}

TEST(Kinds, SimilarPrefersRareWordsThenBetterSellersAndSearchesACommonCategoryIfItMust) {
  KindShop shop(Groups{{3, {"n700"}}, {1, {"n5"}}});
  std::vector<std::pair<Product, Listing>> listings;
  for (size_t i = 0; i < 2 * SimilarityIndex::kCommonTerm; ++i) {
    listings.emplace_back(shop.ids.Add("n" + std::to_string(i)),
                          Listing{.title = (i < 3 ? "teapot " : "mug ") + std::to_string(i),
                                  .categories = {"Kitchen"}});
  }
  shop.catalog = shop.catalog.With(listings, shop.ids);
  EXPECT_THAT(shop.Of(kSimilar, {"n0"}, 4), ElementsAre("n1", "n2", "n700", "n5"));
  // The category counts although the two teapots were found without it.
  EXPECT_NEAR(shop.Ask(shop.For(kSimilar, {"n0"}, 2)).items[0].score, 0.9, 1e-9);
  Query boosted = shop.For(kSimilar, {"n0"}, 1);
  boosted.boosts = {{.product = shop.ids.Find("n2"), .factor = 2}};
  EXPECT_THAT(shop.Listed(boosted), ElementsAre("n2"));
}

TEST(Kinds, SimilarPrefersACloserPrice) {
  KindShop shop(Groups{{9, {"luxury"}}, {1, {"near"}}});
  for (const auto& [id, price] : {std::pair("page", 100), {"near", 80}, {"luxury", 1'000}})
    shop.List(id, {.title = "Tent " + std::to_string(price), .price = Price{price * kMoneyUnit}});
  shop.List("unpriced", {.title = "Tent"});
  EXPECT_THAT(shop.Of(kSimilar, {"page"}), ElementsAre("near", "unpriced", "luxury"));
  EXPECT_NEAR(shop.Ask(shop.For(kSimilar, {"page"})).items[0].score, 0.9 * (3 + 0.8) / 4, 1e-9);
}

TEST(Kinds, BuyAgainListsTheCustomersOwnProductsThoughNobodyElseReorders) {
  std::vector<Order> orders = OrdersOfGroups({{50, {"milk", "bread"}}, {50, {"coffee"}}});
  int day = 0;
  for (const char* id : {"coffee", "coffee", "coffee", "milk", "soap"})
    orders.push_back({std::to_string(day), "ann", absl::FromUnixSeconds(86'400 * ++day), {{id}}});
  KindShop shop(orders);
  Query query = shop.For(kBuyAgain, {});
  query.stored = shop.histories["ann"];
  EXPECT_THAT(shop.Listed(query), ElementsAre("coffee", "soap", "milk"));
  query.history = shop.Numbers({"soap"});
  EXPECT_THAT(shop.Listed(query), ElementsAre("coffee", "milk"));
  shop.List("milk", {.in_stock = false, .parent_id = "dairy"});
  shop.List("cream", {.parent_id = "dairy"});
  EXPECT_THAT(shop.Listed(query), ElementsAre("coffee"));
}

TEST(Kinds, BestSellersGoByRecentSalesOrWithoutTimesByBuyers) {
  std::vector<Order> orders = OrdersOfGroups({{30, {"old"}}, {10, {"new"}}});
  KindShop untimed(orders);
  untimed.List("unsold", {.title = "Unsold"});
  EXPECT_THAT(untimed.Of(kBestSellers, {}), ElementsAre("old", "new"));
  orders.back().time = absl::FromUnixSeconds(86'400 * 100);
  EXPECT_THAT(KindShop(orders).Of(kBestSellers, {}), ElementsAre("old", "new"));

  for (size_t i = 0; i < orders.size(); ++i)
    orders[i].time = absl::FromUnixSeconds(86'400 * (i < 30 ? 72 : 100));
  const KindShop timed(orders);
  EXPECT_THAT(timed.Of(kBestSellers, {}), ElementsAre("new", "old"));
  EXPECT_NEAR(timed.Ask(timed.For(kBestSellers, {})).items[0].score, 10 / (10 + 30 / 4.0), 1e-6);
}

TEST(Kinds, NoneReturnsALineOfTheCartOrAVariantOfOneEvenWithRepeats) {
  KindShop shop(Groups{{20, {"tee-s", "tee-m", "jeans", "belt"}}, {20, {"socks"}}});
  for (const char* size : {"tee-s", "tee-m"})
    shop.List(size, {.title = "Blue tee", .parent_id = "tee"});
  shop.List("jeans", {.title = "Blue jeans"});
  shop.List("belt", {.title = "Blue belt"});
  for (const ListKind kind : {kBoughtTogether, kSimilar, kBuyAgain, kBestSellers}) {
    Query query = shop.For(kind, {"jeans", "tee-s"});
    query.stored = shop.histories["c0"];
    query.allow_repeats = true;
    EXPECT_THAT(shop.Listed(query),
                AllOf(Contains("belt"), Not(Contains(testing::AnyOf("jeans", "tee-s", "tee-m")))));
  }
}

TEST(Kinds, FiltersBoostsAndLimitsApplyToEach) {
  KindShop shop(Groups{{20, {"tent", "a"}},
                       {15, {"tent", "b"}},
                       {10, {"tent", "c"}},
                       {1, {"a", "b", "c"}},
                       {100, {"unrelated"}}});
  for (const std::string id : {"tent", "a", "b", "c"})
    shop.List(id, {.title = "Camping " + id,
                   .categories = {id == "c"      ? "Rare"
                                  : id == "tent" ? "Tents"
                                                 : "Usual"}});
  for (const ListKind kind : {kBoughtTogether, kSimilar, kBuyAgain, kBestSellers}) {
    Query plain = shop.For(kind, {"tent"}, 2);
    plain.stored = shop.histories["c45"];
    plain.allow_repeats = true;
    plain.exclude = shop.Numbers({"unrelated"});
    Query query = plain;
    query.categories = {"Rare"};
    EXPECT_THAT(shop.Listed(query), ElementsAre("c"));
    (query = plain).boosts = {{.product = shop.ids.Find("c"), .factor = 100}};
    EXPECT_EQ(shop.Listed(query).at(0), "c");
    (query = plain).max_per_category = 1;
    EXPECT_THAT(shop.Listed(query), Contains("c"));
    query.pinned = shop.Numbers({"b"});
    EXPECT_THAT(shop.Listed(query), ElementsAre("b", "c"));
  }
}

TEST(Pins, ComeFirstWithoutSalesAndCountTowardsK) {
  KindShop shop(Groups{{20, {"tent", "pegs", "mat"}}, {50, {"socks"}}});
  shop.List("new", {});
  shop.List("gone", {.in_stock = false});
  shop.List("hidden", {.hidden = true});
  for (const char* size : {"tee-s", "tee-m"}) shop.List(size, {.parent_id = "tee"});
  for (const ListKind kind : {kForYou, kBoughtTogether}) {
    Query query = shop.For(kind, {"tent"}, 10);
    query.exclude = shop.Numbers({"socks"});
    query.pinned = shop.Numbers(
        {"unknown", "gone", "tee-s", "hidden", "tent", "socks", "new", "tee-m", "pegs"});
    EXPECT_THAT(shop.Listed(query), ElementsAre("tee-s", "new", "pegs", "mat"));
    query.method = {.k = 2, .tau = 1, .kind = kind};
    query.pinned = shop.Numbers({"new", "pegs"});
    const Answer answer = shop.Ask(query);
    EXPECT_THAT(IdsOf(answer, shop.ids), ElementsAre("new", "pegs"));
    EXPECT_THAT(answer.worst_case_removed, ElementsAre(shop.ids.Find("pegs")));
    EXPECT_GT(answer.items[1].score, 0.1);
  }
}

}  // namespace
}  // namespace rosenets
