#include "core/tune/tune.h"

#include <algorithm>
#include <cmath>

#include "core/kinds/views.h"
#include "core/score/candidates.h"
#include "core/tune/fit.h"

namespace rosenets {
namespace {

constexpr size_t kTimedLists = 20'000;
constexpr size_t kUntimedLists = 40'000;  // Each has only one purchase.
constexpr size_t kWarmUpPercent = 30;     // The oldest orders, in which the graph is still thin.
constexpr size_t kEnoughTimedOrders =
    2'000;  // With fewer, times count only if most orders have one.

// The lists of a replay: each candidate's features, and whether it was bought.
class TrainingSet {
 public:
  TrainingSet(const SimilarityIndex& similarity, bool timed)
      : similarity_(similarity), timed_(timed) {}

  size_t size() const { return lists_.size(); }

  // The catalog is left out: stock is not known for the past, and a product that has not been sold
  // yet would be hindsight.
  void Add(const Graph& graph, const Case& one) {
    const Query query = one.Ask({});
    const Eligibility eligibility({graph, no_catalog_, similarity_}, query, workspace_.flags);
    const Rows rows(eligibility.graph(), query, eligibility.history(), kShortRows);
    Formula formula(rows, eligibility, workspace_);
    const Candidates candidates(query, rows, eligibility, formula, similarity_, timed_, workspace_);
    Targets targets(rows, workspace_);
    candidates.Gather(targets);
    Add(one.page, one, eligibility, targets.products(), candidates.Describe(targets));
  }

  // For a visit. `scorer` is the shop's other one, or null. Only whether the request has a history
  // sets its lists apart.
  void AddVisit(const Graph& graph, const Case& one, const Scorer* scorer) {
    const Query query = one.Ask({});
    const ShopView shop{graph, *one.catalog, similarity_, scorer, *one.co_views};
    ListContext list(shop, query);
    const std::unique_ptr<Ranker> purchases = RankByPurchases(list);
    ViewEvidence views(&list, purchases.get(), ViewedProducts(list));
    const Members members = views.Gather(PoolSize(query.method.k));
    Candidates::Described described{views.Describe(members), {}};
    for (const Pool::Member& member : members)
      described.by_formula.push_back(static_cast<float>(views.ByFormula(member)));
    Add(one.cart.empty() ? Page::kStranger : Page::kCart, one, list.eligibility,
        ProductsOf(members), described);
  }

  PerPage<bool> PagesSeen() const {
    PerPage<bool> seen{};
    for (const auto& [name, page] : kPageNames)
      seen[static_cast<size_t>(page)] =
          std::ranges::count(lists_, page, &TrainingList::page) >= Tuning::kFewestLists;
    return seen;
  }

  // On the first `lists`.
  std::optional<Scorer> Fit(size_t lists, KeepGoing keep_going) const {
    std::optional<Scorer> scorer =
        rosenets::Fit(examples_, lists_[lists - 1].end, timed_, keep_going);
    if (!scorer || !timed_) return scorer;
    std::vector<float> sales;
    for (const TrainingList& list : std::span(lists_).first(lists)) sales.push_back(list.sales);
    std::ranges::nth_element(sales, sales.begin() + std::ssize(sales) / 2);

    scorer->pages = PagesSeen();
    scorer->usual_sales = sales[sales.size() / 2];
    return scorer;
  }

  // Compares the scorer with the formula on the lists from `first` on, of the pages that it would
  // answer.
  void Judge(const Scorer& scorer, size_t first, Tuning& tuning) const {
    const PerPage<bool> seen = PagesSeen();
    double squares = 0;
    for (const TrainingList& list : std::span(lists_).subspan(first)) {
      if (!seen[static_cast<size_t>(list.page)]) continue;
      Ranking by_scorer;
      for (size_t i = list.begin; i < list.end; ++i)
        by_scorer.emplace_back(scorer.Probability(examples_[i].features()), examples_[i].bought());
      Hits hits = list.hits;
      hits.scorer = HitsOfTheBest(by_scorer);
      tuning.hits[static_cast<size_t>(list.page)].Add(hits);
      const double lead = static_cast<double>(hits.scorer) - hits.formula;
      squares += lead * lead;
    }
    const Hits total = tuning.total();
    if (total.lists < 2) return;
    const double lead = static_cast<double>(total.scorer) - total.formula;
    const double variance = (squares - lead * lead / total.lists) / (total.lists - 1);
    // Leads that are all alike still count as a sample, in which one list might have differed.
    tuning.lead = static_cast<float>(lead / std::sqrt(std::max(1.0, variance * total.lists)));
  }

 private:
  using Ranking = std::vector<std::pair<double, bool>>;  // A score, and whether it was bought.

  struct TrainingList {
    Page page;
    size_t begin;  // Of its examples.
    size_t end;
    float sales;
    Hits hits;  // But for the scorer's.
  };

  void Add(Page page, const Case& one, const Eligibility& eligibility,
           std::span<const Product> products, const Candidates::Described& described) {
    std::vector<Product> truth = eligibility.families().OfEach(one.truth);
    std::ranges::sort(truth);
    const auto bought = [&](Product product) { return std::ranges::binary_search(truth, product); };

    TrainingList& list = lists_.emplace_back(TrainingList{page, examples_.size()});
    list.sales = eligibility.graph().sales().total()[kTrendHalfLife];
    list.hits = {.lists = 1};
    list.hits.best_sellers =
        std::ranges::count_if(eligibility.BestSellers(kDefaultK, true), bought);
    Ranking by_formula;
    for (size_t place = 0; place < products.size(); ++place) {
      examples_.push_back({described.features.Of(place), bought(products[place])});
      by_formula.emplace_back(described.by_formula[place], examples_.back().bought());
    }
    list.end = examples_.size();
    list.hits.formula = HitsOfTheBest(by_formula);
  }

  static uint32_t HitsOfTheBest(Ranking& ranking) {
    std::ranges::stable_sort(ranking, std::greater(), &Ranking::value_type::first);
    ranking.resize(std::min<size_t>(ranking.size(), kDefaultK));
    return std::ranges::count(ranking, true, &Ranking::value_type::second);
  }

  const SimilarityIndex& similarity_;
  bool timed_;
  Catalog no_catalog_;
  Workspace workspace_;
  std::vector<TrainingList> lists_;
  Examples examples_;
};

bool UsesTimes(uint64_t orders, uint64_t untimed) {
  return orders - untimed >= std::min(kEnoughTimedOrders, (orders + 1) / 2);
}

auto PartOf(KeepGoing keep_going, double from, double to) {
  return [=](double done) { return keep_going(from + (to - from) * done); };
}

// Fits a scorer, and adopts it if one that has not seen the newest fifth of the lists beats the
// formula on those.
std::optional<Tuning> FitAndJudge(const TrainingSet& training, const Dataset& data,
                                  KeepGoing keep_going) {
  Tuning tuning{.outcome = Tuning::Outcome::kTooFewLists,
                .orders = data.orders(),
                .clock = data.newest_day()};
  if (std::ranges::count(training.PagesSeen(), true) == 0) return tuning;
  const size_t held_from = training.size() - training.size() / 5;
  const std::optional<Scorer> on_trial = training.Fit(held_from, PartOf(keep_going, 0.7, 0.83));
  if (!on_trial) return std::nullopt;
  training.Judge(*on_trial, held_from, tuning);
  tuning.outcome = Tuning::Outcome::kNoClearLead;
  if (tuning.lead < Tuning::kLeastLead) return tuning;

  const std::optional<Scorer> scorer = training.Fit(training.size(), PartOf(keep_going, 0.83, 1));
  if (!scorer) return std::nullopt;
  tuning.outcome = Tuning::Outcome::kAdopted;
  tuning.scorer = *scorer;
  return tuning;
}

std::optional<Tuning> TuneForPurchases(const Dataset& data, const SimilarityIndex& similarity,
                                       ProductIds& ids, KeepGoing keep_going) {
  const bool timed = UsesTimes(data.orders(), data.untimed_orders());
  TrainingSet training(similarity, timed);
  const auto learn = [&](const Graph& graph, const Case& one) { training.Add(graph, one); };
  const size_t first =
      std::max<size_t>(data.untimed_orders(), data.orders() * kWarmUpPercent / 100);
  if (!(timed ? Timeline(data).Replay({.first = first, .lists = kTimedLists}, ids, learn,
                                      PartOf(keep_going, 0, 0.7))
              : HoldBackLast(data, kUntimedLists, ids, learn, PartOf(keep_going, 0, 0.7)))) {
    return std::nullopt;
  }
  return FitAndJudge(training, data, keep_going);
}

// `scorer` is that for purchases, or null. Its scores are among this one's features.
std::optional<Tuning> TuneForVisits(const Dataset& data, const SimilarityIndex& similarity,
                                    const Scorer* scorer, ProductIds& ids, KeepGoing keep_going) {
  const Timeline timeline(data);
  const std::vector<size_t> orders = timeline.OrdersAfterVisits();
  if (orders.size() < Tuning::kFewestLists) return Tuning();
  TrainingSet training(similarity, /*timed=*/true);
  const auto learn = [&](const Graph& graph, const Case& one) {
    if (one.page != Page::kVisitUnseen) training.AddVisit(graph, one, scorer);
  };
  const Timeline::Plan plan{
      .first = orders[orders.size() * kWarmUpPercent / 100], .lists = kTimedLists, .visits = true};
  if (!timeline.Replay(plan, ids, learn, PartOf(keep_going, 0, 0.7))) return std::nullopt;
  return FitAndJudge(training, data, keep_going);
}

}  // namespace

uint64_t EstimateTuningBytes(const Graph& graph, uint64_t orders, uint64_t events) {
  constexpr uint64_t kCandidates = 90;  // Of one list, on average.
  const bool timed = graph.sales().clock() != 0;
  const uint64_t lists = std::min<uint64_t>(timed ? kTimedLists : kUntimedLists, 4 * orders);
  const auto bytes_of_rows = [&](const Graph& one) {
    uint64_t edges = timed ? one.cells() + one.baskets().cells() : 0;
    for (const Product product : one.best_sellers())
      edges +=
          one.head(product).edges.size() + (timed ? one.baskets().row(product).head().size() : 0);
    return sizeof(Row::HeadEdge) * edges;
  };
  const uint64_t rows = bytes_of_rows(graph.by_family()) +
                        (timed && !graph.families().empty() ? bytes_of_rows(graph) : 0);
  uint64_t owned_products = 0;
  for (const Product product : graph.best_sellers()) owned_products += graph.buyers(product);
  return lists * kCandidates * (sizeof(Example) + sizeof(void*)) + rows + 800 * graph.size() +
         70 * orders + 40 * owned_products + 50 * events;
}

std::optional<Tuning> Tune(const Dataset& data, KeepGoing keep_going) {
  ProductIds ids;
  const std::optional<SimilarityIndex> similarity =
      data.SimilarityIn(ids, [&] { return keep_going(0); });
  if (!similarity) return std::nullopt;
  const double share = data.events().size() > 0 ? 0.5 : 1;
  std::optional<Tuning> tuning =
      TuneForPurchases(data, *similarity, ids, PartOf(keep_going, 0, share));
  if (!tuning || data.events().size() == 0) return tuning;
  const std::optional<Tuning> visits =
      TuneForVisits(data, *similarity, tuning->adopted() ? &tuning->scorer : nullptr, ids,
                    PartOf(keep_going, share, 1));
  if (!visits) return std::nullopt;
  tuning->visit_hits = visits->total();
  if (visits->adopted()) tuning->visit_scorer = visits->scorer;
  return tuning;
}

}  // namespace rosenets
