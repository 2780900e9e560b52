// Variants, hidden products and the rules of a request.

#include "core/select/worst_case.h"
#include "tests/harness/checks.h"
#include "tests/harness/memory_shop.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

// A random catalog of families, and random filters, beside the reference implementation.
class FamilyReference {
 public:
  explicit FamilyReference(int seed)
      : random_(seed),
        orders_(RandomOrders(random_, {.products = 60, .lines = 8})),
        shop_(orders_),
        members_(Model::kShop, orders_) {
    for (int i = 0; i < 64; ++i) {
      const std::string id = "p" + std::to_string(i);
      Listing& listing =
          listings_[id] = {.in_stock = !random_.OneIn(8), .hidden = random_.OneIn(8)};
      for (const char* category : {"a", "b", "c"}) {
        if (random_.OneIn(3)) listing.categories.emplace_back(category);
      }
      // A label, or a product that may have a parent itself.
      if (random_.OneIn(2))
        parents_[id] = listing.parent_id =
            (random_.OneIn(2) ? "f" : "p") + std::to_string(random_.Below(6));
      shop_.List(id, listing);
    }
    shop_.indexed.emplace();  // The reference knows no similar products.
    families_.emplace(Model::kShop, orders_, parents_);
  }

  void Ask() {
    const int k = 1 + random_.Below(8);
    reference::Request request{.method = {k, random_.Below(std::min(k, 3) + 1)}};
    const std::string customer = "c" + std::to_string(random_.Below(30));
    const reference::Ids cart = Some(3);
    const reference::Ids exclude = Some(3);
    const reference::Ids only = random_.OneIn(3) ? Some(40) : reference::Ids();
    Query query = shop_.QueryFor(request.method, cart);
    query.stored = shop_.histories[customer];
    for (const reference::Id& id : exclude) query.exclude.push_back(shop_.ids.Find(id));
    for (const reference::Id& id : only) query.only.push_back(shop_.ids.Find(id));
    if (random_.OneIn(4)) query.categories = {"a", "b"};
    if (random_.OneIn(4)) query.all_categories = {"b", "c"};
    if (random_.OneIn(3)) query.exclude_categories = {"a"};
    request.whole_rows = query.narrowed();
    request.history = families_->histories[customer];
    for (const reference::Id& id : cart) request.history.push_back(Family(id));
    request.requested =
        std::set(request.history.end() - std::ssize(cart), request.history.end()).size();

    std::map<reference::Id, reference::Id> shown;
    for (const auto& [id, listing] : listings_) {
      const auto in = [&, &id = id](const std::string& category) {
        return Has(listings_[id].categories, category) ||
               (listings_.contains(Family(id)) && Has(listings_[Family(id)].categories, category));
      };
      const auto of_its_family = [&, &id = id](const reference::Id& other) {
        return other == Family(id) || Family(other) == Family(id);
      };
      if (!listing.in_stock || listing.hidden || Has(request.history, Family(id)) ||
          std::ranges::any_of(exclude, of_its_family) ||
          std::ranges::any_of(query.exclude_categories, in) ||
          !std::ranges::all_of(query.all_categories, in) ||
          (!query.categories.empty() && std::ranges::none_of(query.categories, in)) ||
          (!only.empty() && !Has(only, id) && !Has(only, Family(id))))
        continue;
      request.eligible.insert(Family(id));
      reference::Id& best = shown.try_emplace(Family(id), id).first->second;
      if (members_.buyers[id] > members_.buyers[best]) best = id;
    }
    reference::Answer expected = reference::Personal(*families_, request);
    const Answer answer = shop_.Ask(query);
    ASSERT_EQ(answer.items.size(), expected.list.size());
    for (size_t i = 0; i < expected.list.size(); ++i) {
      ASSERT_EQ(shop_.ids[answer.items[i].product], shown[expected.list[i]]);
      EXPECT_NEAR(answer.items[i].score, expected.scores[expected.list[i]], 1e-12);
      reference::Ids because;
      for (const Product reason : answer.items[i].because)
        because.push_back(Family(shop_.ids[reason]));
      EXPECT_EQ(because, expected.because[expected.list[i]]);
    }
    EXPECT_NEAR(answer.worst_case_utility,
                expected.network.WorstCase(expected.list, request.method.tau), 1e-11);
    for (const Product removed : answer.worst_case_removed)
      EXPECT_EQ(std::ranges::count(answer.items, removed, &Item::product), 1);
  }

 private:
  static bool Has(const reference::Ids& ids, const reference::Id& id) {
    return std::ranges::count(ids, id) > 0;
  }
  reference::Id Family(const reference::Id& id) const {
    return parents_.contains(id) ? parents_.at(id) : id;
  }

  reference::Ids Some(int most) {
    reference::Ids ids(random_.Below(most + 1));
    for (reference::Id& id : ids)
      id = random_.OneIn(6) ? "f" + std::to_string(random_.Below(7)) : random_.ProductId(70);
    return ids;
  }

  Random random_;
  std::vector<Order> orders_;
  MemoryShop shop_;
  reference::Shop members_;
  std::optional<reference::Shop> families_;
  std::map<reference::Id, Listing> listings_;
  std::map<reference::Id, reference::Id> parents_;
};

TEST(Families, AnswersWithFiltersEqualTheReference) {
  for (int seed = 0; seed < 16; ++seed) {
    SCOPED_TRACE(seed);
    FamilyReference references(seed);
    for (int i = 0; i < 25; ++i) references.Ask();
  }
}

TEST(Families, ARepeatIsTheVariantThatTheCustomerHadAndOtherModesKnowNoFamilies) {
  MemoryShop shop(Baskets({{"S"}, {"L", "cap"}, {"L", "cap"}, {"M", "cap"}, {"other"}}));
  shop.List("other", {.hidden = true});
  for (const char* size : {"S", "M", "L"}) shop.List(size, {.parent_id = "shirt"});
  Query query{.stored = shop.histories["c0"]};
  EXPECT_THAT(shop.Listed(query), ElementsAre("cap"));
  EXPECT_THAT(shop.Ask(query).items[0].because, ElementsAre(shop.ids.Find("S")));
  query.allow_repeats = true;
  EXPECT_THAT(shop.Listed(query), UnorderedElementsAre("cap", "S"));
  shop.List("S", {.parent_id = "shirt", .hidden = true});
  EXPECT_THAT(shop.Listed(query), UnorderedElementsAre("cap", "L"));
  EXPECT_THAT(shop.Listed(shop.QueryFor({.mode = Mode::kAnchored}, {"cap"})),
              UnorderedElementsAre("L", "M"));
}

TEST(Families, WeightsAndScoresStayAtMostOneHoweverManyVariantsACustomerBuys) {
  std::vector<reference::Ids> baskets(200, {"box"});
  for (reference::Ids& basket : baskets) {
    for (int i = 0; i < 30; ++i) basket.push_back("pen" + std::to_string(i));
  }
  MemoryShop shop(Baskets(baskets));
  for (int i = 0; i < 30; ++i) shop.List("pen" + std::to_string(i), {.parent_id = "pen"});
  for (const reference::Ids& history : {reference::Ids(), {"box"}}) {
    const Answer answer = shop.Ask(shop.QueryFor({}, history));
    EXPECT_EQ(shop.ids[answer.items.at(0).product], "pen0");
    EXPECT_LE(answer.items[0].score, 1);
  }
}

// Product i of 600 has fewer buyers as i grows. All but the last ten are in one category.
class RulesOfARequest : public ::testing::Test {
 protected:
  static std::vector<Order> Orders() {
    std::vector<reference::Ids> baskets;
    for (int i = 0; i < 600; ++i) baskets.insert(baskets.end(), 1 + 60 / (i + 1), {Id(i)});
    baskets.insert(baskets.end(), 5, {Id(0), Id(1), Id(2)});
    return Baskets(baskets);
  }
  static std::string Id(int i) { return "p" + std::to_string(1'000 + i).substr(1); }

  RulesOfARequest() : shop_(Orders()) {
    for (int i = 0; i < 600; ++i)
      shop_.List(Id(i), {.categories = {i < 590 ? "main" : i < 595 ? "x" : "y"}});
  }

  MemoryShop shop_;
  Query query_{.method = {5, 1}};
};

TEST_F(RulesOfARequest, ABoostChangesTheChoiceAndNoFigure) {
  const Answer plain = shop_.Ask(query_);
  query_.boosts = {{.category = "x", .factor = 1}};
  EXPECT_EQ(shop_.Listed(query_), IdsOf(plain, shop_.ids));
  EXPECT_EQ(shop_.Ask(query_).worst_case_utility, plain.worst_case_utility);

  shop_.List("unsold", {});
  query_.boosts = {{shop_.ids.Find("p500"), "", 100},
                   {shop_.ids.Find("unsold"), "", 100},
                   {shop_.ids.Find("p000"), "", 0.01},
                   {}};
  const reference::Ids list = shop_.Listed(query_);
  EXPECT_THAT(list, UnorderedElementsAre("p500", "unsold", "p001", "p002", "p003"));
  const Answer answer = shop_.Ask(query_);
  reference::Request request{.eligible = {list.begin(), list.end()}};
  const reference::Answer unboosted =
      reference::Personal(reference::Shop(Model::kShop, Orders()), request);
  std::vector<Product> products;
  for (const Item& item : answer.items) {
    EXPECT_NEAR(item.score, unboosted.scores.at(shop_.ids[item.product]), 1e-12);
    products.push_back(item.product);
  }
  WithPoolOf({*shop_.graph, shop_.catalog}, {}, products, [&](const Pool& pool) {
    EXPECT_NEAR(answer.utility, pool.Value(pool.First(5)), 1e-12);
    EXPECT_NEAR(answer.worst_case_utility, Judge(pool, pool.First(5), 1).worst.floor, 1e-12);
  });
}

TEST_F(RulesOfARequest, ADampedCategoryGivesWayToProductsFarDown) {
  query_.boosts = {{.category = "main", .factor = 0.01}};
  for (const Algorithm algorithm : {Algorithm::kRoseNets, Algorithm::kFrequency}) {
    query_.method.algorithm = algorithm;
    EXPECT_THAT(shop_.Listed(query_), UnorderedElementsAre("p590", "p591", "p592", "p593", "p594"));
  }
}

TEST_F(RulesOfARequest, TheCapGivesWayOnlyAsFarAsItMust) {
  query_.max_per_category = 2;
  for (const Algorithm algorithm :
       {Algorithm::kRoseNets, Algorithm::kRefined, Algorithm::kSequence, Algorithm::kFrequency}) {
    query_.method = {6, 1, algorithm};
    EXPECT_THAT(shop_.Listed(query_),
                UnorderedElementsAre("p000", "p001", "p590", "p591", "p595", "p596"));
    query_.method.k = 7;
    EXPECT_THAT(shop_.Listed(query_),
                UnorderedElementsAre("p000", "p001", "p002", "p590", "p591", "p595", "p596"));
  }
  query_.method = {100, 2};
  EXPECT_EQ(shop_.Listed(query_).size(), 100);
  query_.categories = {"x"};
  EXPECT_EQ(shop_.Listed(query_).size(), 5);
}

}  // namespace
}  // namespace rosenets
