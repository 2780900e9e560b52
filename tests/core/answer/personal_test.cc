#include "tests/harness/checks.h"
#include "tests/harness/memory_shop.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

// A shop with a random catalog, asked random questions beside its reference implementation.
class Reference {
 public:
  Reference(int seed, Model model, ShopShape shape)
      : random_(seed),
        shape_(shape),
        orders_(RandomOrders(random_, shape)),
        shop_(orders_, model),
        reference_(model, orders_) {
    for (const auto& [id, buyers] : reference_.buyers) listings_[id] = {};
    for (int i = 0; i < shape.products / 2; ++i) {
      const std::string id = "p" + std::to_string(random_.Below(shape.products + 5));
      shop_.List(id, listings_[id] = {.in_stock = !random_.OneIn(5),
                                      .categories = {std::to_string(random_.Below(3))}});
    }
    shop_.indexed.emplace();  // The reference knows no similar products.
  }

  void Ask(Mode mode, int largest_k) {
    constexpr std::array kAlgorithms = {Algorithm::kRoseNets, Algorithm::kRoseNets,
                                        Algorithm::kSequence, Algorithm::kFrequency};
    const int k = 1 + random_.Below(largest_k);
    reference::Request request{
        .method = {k, random_.Below(std::min(k, 4) + 1), kAlgorithms[random_.Below(4)], mode}};
    reference::Ids cart(random_.Below(random_.OneIn(4) ? 30 : 4));
    for (std::string& id : cart)
      id = random_.OneIn(6) ? "unknown" + std::to_string(random_.Below(2))
                            : random_.ProductId(shape_.products);
    Query query = shop_.QueryFor(request.method, cart);
    const std::string customer = "c" + std::to_string(random_.Below(2 * shape_.customers));
    query.stored = shop_.histories[customer];
    request.history = reference_.histories[customer];
    request.history.insert(request.history.end(), cart.begin(), cart.end());
    request.requested = std::set(cart.begin(), cart.end()).size();
    if ((request.whole_rows = random_.OneIn(4))) query.categories = {"0", "1"};
    for (const auto& [id, listing] : listings_) {
      const bool in_category =
          query.categories.empty() || (!listing.categories.empty() && listing.categories[0] != "2");
      if (random_.OneIn(20)) {
        query.exclude.push_back(shop_.ids.Find(id));
      } else if (listing.in_stock && in_category && std::ranges::count(request.history, id) == 0) {
        request.eligible.insert(id);
      }
    }
    Compare(
        shop_.Ask(query),
        mode == Mode::kPersonal ? reference::Personal(reference_, request) : OnWholeGraph(request),
        request);
  }

 private:
  reference::Answer OnWholeGraph(const reference::Request& request) const {
    const auto& [k, tau, algorithm, mode, trials, kind] = request.method;
    reference::Answer answer{.list = reference::BestSellers(reference_, request.eligible),
                             .network = {reference_.weights, request.history}};
    if (algorithm != Algorithm::kFrequency) {
      answer.list = reference::AlgorithmOne(
          answer.network, request.eligible, answer.list,
          algorithm == Algorithm::kSequence ? std::vector{k} : std::vector{tau, k - tau},
          mode == Mode::kAnchored);
    }
    answer.list.resize(std::min<size_t>(k, answer.list.size()));
    for (auto end = answer.list.begin(); end != answer.list.end(); ++end) {
      answer.scores[*end] = answer.network.Value({answer.list.begin(), end + 1}) -
                            answer.network.Value({answer.list.begin(), end});
    }
    return answer;
  }

  void Compare(const Answer& answer, reference::Answer expected,
               const reference::Request& request) const {
    reference::Ids list = IdsOf(answer, shop_.ids);
    ASSERT_EQ(list, expected.list);
    EXPECT_EQ(list.size(), std::min<size_t>(request.method.k, request.eligible.size()));
    for (size_t i = 0; i < list.size(); ++i) {
      EXPECT_NEAR(answer.items[i].score, expected.scores[list[i]], 1e-12);
      reference::Ids because;
      for (const Product product : answer.items[i].because) because.push_back(shop_.ids[product]);
      if (request.method.mode == Mode::kPersonal) {
        EXPECT_EQ(because, expected.because[list[i]]);
      }
    }
    EXPECT_NEAR(answer.utility, expected.network.Value(list), 1e-12);
    EXPECT_TRUE(answer.worst_case_exact);
    EXPECT_NEAR(answer.worst_case_utility, expected.network.WorstCase(list, request.method.tau),
                1e-11);
    EXPECT_EQ(answer.worst_case_removed.size(), std::min<size_t>(request.method.tau, list.size()));
    for (const Product removed : answer.worst_case_removed) std::erase(list, shop_.ids[removed]);
    EXPECT_NEAR(answer.worst_case_utility, expected.network.Value(list), 1e-11);
  }

  Random random_;
  ShopShape shape_;
  std::vector<Order> orders_;
  MemoryShop shop_;
  reference::Shop reference_;
  std::map<std::string, Listing> listings_;
};

constexpr ShopShape kLongRows = {.orders = 120, .customers = 60, .products = 450, .lines = 40};

TEST(Recommend, PersonalAnswersEqualTheReference) {
  for (int seed = 0; seed < 24; ++seed) {
    SCOPED_TRACE(seed);
    Reference references(seed, kModelNames[seed % 3].second,
                         seed < 3 ? kLongRows : ShopShape{.products = 10 + 5 * seed});
    for (int i = 0; i < 15; ++i) references.Ask(Mode::kPersonal, 12);
  }
}

TEST(Recommend, PaperAndAnchoredAnswersEqualNaiveAlgorithmOne) {
  for (int seed = 0; seed < 24; ++seed) {
    SCOPED_TRACE(seed);
    Reference references(seed, kModelNames[seed % 3].second,
                         seed < 2 ? kLongRows : ShopShape{.orders = 5 * seed});
    for (int i = 0; i < (seed < 2 ? 4 : 16); ++i)
      references.Ask(i % 2 == 0 ? Mode::kPaper : Mode::kAnchored, seed < 2 ? 5 : 10);
  }
}

TEST(Recommend, AnEmptyGraphGivesAnEmptyList) {
  const MemoryShop shop({});
  for (const auto& [name, mode] : kModeNames) {
    const Answer answer = shop.Ask(shop.QueryFor({.mode = mode}, {"a"}));
    EXPECT_THAT(answer.items, IsEmpty());
    EXPECT_EQ(answer.worst_case_utility, 0);
  }
}

TEST(Recommend, AnUnknownHistoryGetsBestSellers) {
  const MemoryShop shop(Baskets({{"c"}, {"c"}, {"b"}, {"a"}}));
  EXPECT_THAT(shop.Listed(shop.QueryFor({}, {"unknown"})), ElementsAre("c", "a", "b"));
}

// Product "hub" has 300 edges of equal weight, so its head ends at t299.
MemoryShop& HubShop(std::optional<MemoryShop>& holder) {
  std::vector<reference::Ids> baskets = {{"popular"}, {"popular"}};
  for (int i = 100; i < 400; ++i) baskets.push_back({"hub", "t" + std::to_string(i)});
  return holder.emplace(Baskets(baskets));
}

TEST(Recommend, ACategoryReadsBeyondTheHeadAndTakesProductsNeverBought) {
  std::optional<MemoryShop> holder;
  MemoryShop& shop = HubShop(holder);
  for (const char* id : {"t399", "popular", "new"}) shop.List(id, {.categories = {"narrow"}});
  Query query = shop.QueryFor({}, {"hub"});
  query.categories = {"narrow", "no such category"};
  EXPECT_THAT(shop.Listed(query), ElementsAre("t399", "popular", "new"));
  shop.List("t399", {.categories = {"other"}});
  EXPECT_THAT(shop.Listed(query), ElementsAre("popular", "new"));
}

TEST(Recommend, AnchoredModeReadsOnWhereAHeadRunsOut) {
  std::optional<MemoryShop> holder;
  const MemoryShop& shop = HubShop(holder);
  Query query = shop.QueryFor({.k = 1, .tau = 0, .mode = Mode::kPaper}, {"hub"});
  for (int i = 100; i < 350; ++i) query.exclude.push_back(shop.ids.Find("t" + std::to_string(i)));
  query.exclude.push_back(shop.ids.Find("popular"));
  const Answer answer = shop.Ask(query);
  EXPECT_THAT(IdsOf(answer, shop.ids), ElementsAre("t350"));
  EXPECT_THAT(answer.items[0].because, ElementsAre(shop.ids.Find("hub")));
}

TEST(Recommend, ASoldOutProductIsEvidenceButIsNeverReturned) {
  MemoryShop shop(
      Baskets({{"tent", "pegs"}, {"tent", "pegs"}, {"tent", "pegs"}, {"tent", "pegs"}, {"mug"}}));
  shop.List("tent", {.in_stock = false});
  EXPECT_THAT(shop.Listed(shop.QueryFor({}, {})), ElementsAre("pegs", "mug"));
  EXPECT_THAT(shop.Ask(shop.QueryFor({}, {"tent"})).items[0].because,
              ElementsAre(shop.ids.Find("tent")));
}

TEST(Recommend, WithRepeatsMilkComesBackAndATentDoesNot) {
  std::vector<Order> orders =
      Baskets(std::vector<reference::Ids>(20, {"milk", "tent", "pegs", "mat"}));
  for (Order again : Baskets(std::vector<reference::Ids>(15, {"milk"}))) {
    again.order_id = "2";
    orders.push_back(again);
  }
  const MemoryShop shop(orders);
  Query query = shop.QueryFor({.k = 3, .tau = 0}, {"tent", "milk"});
  EXPECT_THAT(shop.Listed(query), ElementsAre("pegs", "mat"));
  query.allow_repeats = true;
  EXPECT_THAT(shop.Listed(query), ElementsAre("milk", "pegs", "mat"));
  EXPECT_DOUBLE_EQ(shop.Ask(query).items[0].score, 1.2 / 2.2);  // Odds of 2 * 15 / (20 + 5).
  query.method.k = 4;
  EXPECT_EQ(shop.Ask(query).items[3].score, 0);
  query.method.mode = Mode::kPaper;
  EXPECT_THAT(Outcome(CheckQuery(query)), Says("INVALID_ARGUMENT", "allow_repeats"));
}

TEST(Recommend, RefinedNeverKeepsLessThanRoseNetsAndRepeatsExactly) {
  Random random(5);
  MemoryShop shop(RandomOrders(random, kLongRows));
  int better = 0;
  for (int i = 0; i < 45; ++i) {
    const int k = i < 3 ? 100 : 2 + random.Below(11);
    Query query =
        shop.QueryFor({k, k / (2 + i / 3 % 4), Algorithm::kRoseNets, kModeNames[i % 3].second},
                      {random.ProductId(450)});
    const double plain = shop.Ask(query).worst_case_utility;
    query.method.algorithm = Algorithm::kRefined;
    const Answer refined = shop.Ask(query);
    const reference::Ids list = IdsOf(refined, shop.ids);
    EXPECT_GE(refined.worst_case_utility, plain);
    EXPECT_EQ(std::set(list.begin(), list.end()).size(), k);
    EXPECT_EQ(shop.Listed(query), list);
    better += refined.worst_case_utility > plain ? 1 : 0;
  }
  EXPECT_GT(better, 20);
}

}  // namespace
}  // namespace rosenets
