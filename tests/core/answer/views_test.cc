// Co-view counts, and lists for visitors with views.
#include <cmath>
#include <map>
#include <set>

#include "core/answer/explain.h"
#include "core/tune/tune.h"
#include "tests/harness/checks.h"
#include "tests/harness/kind_shop.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

using enum ListKind;
using reference::Ids;

struct VisitedShop : KindShop {
  using KindShop::KindShop;

  std::vector<KnownEvent> Views(const Ids& viewed) {
    std::vector<KnownEvent> events;
    for (const std::string& id : viewed) events.push_back({ids.Add(id), EventType::kView});
    return events;
  }

  void Count(const Groups& visits) {
    CoViewCounter counter(&ids, catalog.families().get());
    for (const auto& [visitors, viewed] : visits) {
      for (int i = 0; i < visitors; ++i) counter.Add(Views(viewed));
    }
    co_views = *std::move(counter).Finish([] { return true; });
  }

  Query After(const Ids& viewed, ListKind kind = kForYou, int k = 10) {
    Query query = For(kind, {}, k);
    query.events = Views(viewed);
    return query;
  }

  std::string ViewedReasonFor(const std::string& id, const Query& query) const {
    for (const Item& item : Ask(query).items) {
      if (ids[item.product] == id && item.because_viewed != kUnknownProduct)
        return ids[item.because_viewed];
    }
    return "";
  }
};

TEST(CoViews, EqualASumOverEachVisitorsPairs) {
  for (int seed = 0; seed < 8; ++seed) {
    Random random(seed);
    VisitedShop shop(Groups{});
    Groups visits(60);
    std::map<std::pair<std::string, std::string>, std::pair<double, int>> pairs;
    std::map<std::string, uint32_t> visitors;
    for (auto& [count, viewed] : visits) {
      count = 1;
      Ids distinct;
      for (int i = random.Below(30); i > 0; --i) {
        viewed.push_back(random.ProductId(20 + 20 * seed));
        if (std::ranges::count(distinct, viewed.back()) == 0) distinct.push_back(viewed.back());
      }
      for (int i = 0; i < std::ssize(distinct); ++i) {
        ++visitors[distinct[i]];
        for (int j = 0; j < std::ssize(distinct); ++j) {
          if (i == j || std::abs(i - j) > 10) continue;
          pairs[{distinct[i], distinct[j]}].first += std::round(256 / std::sqrt(std::abs(i - j)));
          ++pairs[{distinct[i], distinct[j]}].second;
        }
      }
    }
    shop.Count(visits);
    for (const auto& [id, count] : visitors) {
      EXPECT_EQ(shop.co_views.visitors(shop.ids.Find(id)), count);
      std::vector<double> largest;
      for (const auto& [pair, sums] : pairs) {
        if (pair.first == id) largest.push_back(sums.first);
      }
      std::ranges::sort(largest, std::greater());
      largest.resize(std::min<size_t>(largest.size(), 64));
      std::vector<double> strengths;
      for (const CoViews::Edge edge : shop.co_views.row(shop.ids.Find(id))) {
        const auto [strength, made_by] = pairs.at({id, shop.ids[edge.target]});
        ASSERT_EQ(strengths.emplace_back(edge.strength), strength);
        ASSERT_EQ(edge.several != 0, made_by > 1);
      }
      ASSERT_EQ(strengths, largest) << seed << " " << id;
    }
  }
}

TEST(Views, AlsoViewedNeedsTwoVisitorsHoweverOftenOneLooks) {
  VisitedShop shop(Groups{{1, {"dome"}}, {1, {"tunnel"}}, {1, {"ridge"}}, {1, {"toner"}}});
  shop.Count({{5, {"dome", "tunnel"}},
              {2, {"ridge", "never sold", "dome"}},
              {1, {"dome", "toner", "dome", "toner", "dome", "toner"}}});
  const Query query = shop.For(kAlsoViewed, {"dome"});
  EXPECT_THAT(shop.Listed(query), ElementsAre("tunnel", "ridge"));
  EXPECT_DOUBLE_EQ(shop.Ask(query).items[0].score, 5.0 / (8 + 10));
  EXPECT_EQ(shop.ViewedReasonFor("tunnel", query), "dome");
  EXPECT_THAT(shop.ReasonsFor("tunnel", query), IsEmpty());
}

TEST(Views, RecentlyViewedIsLatestFirstAndShowsTheVariantThatWasSeen) {
  VisitedShop shop(Groups{{9, {"mug", "tea", "small"}}, {1, {"tent"}}, {1, {"large"}}});
  for (const char* id : {"small", "large"}) shop.List(id, {.parent_id = "shirt"});
  Query query = shop.After({"mug", "tent", "small", "large", "tea", "mug"}, kRecentlyViewed);
  EXPECT_THAT(shop.Listed(query), ElementsAre("mug", "tea", "large", "tent"));
  query.history = shop.Numbers({"mug"});
  EXPECT_THAT(shop.Listed(query), ElementsAre("tea", "large", "tent"));
}

TEST(Views, TheDefaultListPutsViewsThenCoViewsThenSimilarProductsBeforeBestSellers) {
  VisitedShop shop(Groups{{200, {"socks"}}, {100, {"mug"}}, {1, {"stove"}}});
  shop.List("dome", {.title = "Dome tent"});
  shop.List("ridge", {.title = "Ridge tent"});
  shop.Count({{4, {"dome", "stove"}}});
  const Query query = shop.After({"dome"}, kForYou, 4);
  EXPECT_THAT(shop.Listed(query), ElementsAre("dome", "stove", "ridge", "socks"));
  for (const char* id : {"dome", "stove", "ridge"}) {
    EXPECT_EQ(shop.ViewedReasonFor(id, query), "dome");
    EXPECT_THAT(shop.ReasonsFor(id, query), IsEmpty());
  }
  EXPECT_EQ(shop.ViewedReasonFor("socks", query), "");
}

TEST(Views, AVariantThatWasBoughtIsNotSaidToBeViewedAndHidesNoView) {
  VisitedShop shop(Groups{{1, {"small"}}, {1, {"large"}}, {1, {"lamp"}}});
  for (const char* id : {"small", "large"}) shop.List(id, {.parent_id = "shirt"});
  shop.Count({{2, {"large", "lamp"}}});
  Query query = shop.After({"large"});
  query.stored = shop.histories["c0"];
  EXPECT_EQ(shop.ViewedReasonFor("lamp", query), "large");
  EXPECT_EQ(Explain(shop.View(), query, shop.ids.Find("lamp"))
                .evidence.value_or(Ranker::Evidence())
                .source,
            shop.ids.Find("large"));
  query.method.kind = kRecentlyViewed;
  EXPECT_THAT(shop.Listed(query), ElementsAre("large"));
}

TEST(Views, ADismissedProductIsInNoListOfAnyKindOrMode) {
  VisitedShop shop(Groups{{9, {"tent", "small"}}, {2, {"large"}}, {9, {"mug"}}});
  for (const char* id : {"small", "large"}) shop.List(id, {.parent_id = "mat"});
  Query query = shop.After({"small"});
  query.history = shop.Numbers({"tent"});
  query.events.insert(query.events.begin(), {shop.ids.Find("large"), EventType::kDismiss});
  for (const KindOfList& kind : kKinds) {
    query.method.kind = kind.kind;
    EXPECT_THAT(shop.Listed(query), Not(Contains(::testing::AnyOf("small", "large"))));
    EXPECT_EQ(Explain(shop.View(), query, shop.ids.Find("small")).cause,
              Explanation::Cause::kDismissed);
  }
  query.method = {.mode = Mode::kPaper};
  EXPECT_THAT(shop.Listed(query), ElementsAre("mug"));
}

TEST(Views, ANewProductMayBeSimilarToAView) {
  VisitedShop shop(Groups{{9, {"plate", "bowl", "jug"}}});
  for (const char* id : {"plate", "cup"}) shop.List(id, {.title = std::string("Regency ") + id});
  Query query = shop.After({"plate"}, kBestSellers, 2);
  query.new_products = 1;
  EXPECT_EQ(shop.Listed(query).back(), "cup");
  EXPECT_EQ(shop.ViewedReasonFor("cup", query), "plate");
}

// Each visitor looks at 20 products, and buys the first, which alone they looked at twice.
TEST(Views, TuningLearnsWhatTheFormulaMisses) {
  Random random(1);
  Dataset data;
  for (int visitor = 0; visitor < 900; ++visitor) {
    const std::string id = "v" + std::to_string(visitor);
    const absl::Time start = absl::FromUnixSeconds(1'700'000'000 + 1'000 * visitor);
    const std::string wanted = "p" + std::to_string(random.Below(3'000));
    for (int i = 0; i < 2; ++i) data.Add(Event{id, wanted, EventType::kView, start});
    for (int i = 1; i < 20; ++i)
      data.Add(Event{id, "p" + std::to_string(random.Below(3'000)), EventType::kView,
                     start + absl::Seconds(i)});

    data.Add(std::vector<Order>{
        {.order_id = id, .time = start + absl::Minutes(1), .lines = {{wanted}}, .visitor_id = id}});
  }
  const Tuning tuning = *Tune(data, [](double /*done*/) { return true; });
  EXPECT_TRUE(tuning.visit_scorer.has_value());
  EXPECT_GT(tuning.visit_hits.scorer, tuning.visit_hits.formula);
  EXPECT_EQ(Must(DecodeTuning(EncodeTuning(tuning))), tuning);
}

}  // namespace

}  // namespace rosenets
