#include "core/personal.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/omega.h"
#include "core/refine.h"
#include "core/worst_case.h"

namespace rosenets {
namespace {

constexpr size_t kBlock = 8;

struct Neighbour {
  Product target;
  double strength;
};

// Heads lie all over memory, so ask for all that will be read before reading the first.
void Prefetch(Graph::Head head) {
  for (size_t i = 0; i < head.edges.size(); i += 64 / sizeof(Row::HeadEdge))
    __builtin_prefetch(&head.edges[i]);
}

// A value that at least `count` of the members reach, and few more; zero if there are too few.
// The leading bits of a positive double are its logarithm, so they serve as a histogram's bucket.
double Threshold(std::span<const Pool::Member> members, size_t count) {
  constexpr int kShift = 49;  // Eight buckets to a factor of two.
  constexpr uint64_t kOne = std::bit_cast<uint64_t>(1.0) >> kShift;
  std::array<uint32_t, 256> histogram{};
  for (const auto& [product, score] : members) {
    ++histogram[std::min<uint64_t>(kOne - (std::bit_cast<uint64_t>(score) >> kShift), 255)];
  }
  size_t reached = 0;
  for (uint64_t bucket = 0; bucket < 255; ++bucket) {
    if ((reached += histogram[bucket]) >= count)
      return std::bit_cast<double>((kOne - bucket) << kShift);
  }
  return 0;
}

// Chooses by the method's algorithm from a pool. The baselines' pools are already in their order.
List Choose(const Pool& pool, const Method& method, WorstCase& worst) {
  List list(std::min(method.k, pool.size()));
  if (method.algorithm == Algorithm::kTopK || method.algorithm == Algorithm::kFrequency ||
      method.algorithm == Algorithm::kMostBought) {
    std::iota(list.begin(), list.end(), 0);
  } else if (method.algorithm == Algorithm::kOmega) {
    list = ChooseByOmega(pool, method.k);
  } else {
    list = ChooseInTrials(pool, method.TrialLengths());
  }
  worst = FindWorstCase(pool, list, method.tau);
  if (method.algorithm != Algorithm::kRoseNets && method.algorithm != Algorithm::kRefined)
    return list;

  // Independent trials are a heuristic, and a single one sometimes keeps more.
  if (List single = ChooseInTrials(pool, {{method.k}}); worst.exact && single != list) {
    WorstCase single_worst = FindWorstCase(pool, single, method.tau);
    if (single_worst.exact && Exceeds(single_worst.floor, worst.floor)) {
      list = std::move(single);
      worst = std::move(single_worst);
    }
  }
  if (method.algorithm == Algorithm::kRefined) Refine(pool, method.tau, list, worst);
  return list;
}

}  // namespace

Personal::Personal(const Graph& graph, const Query& query, const Eligibility& eligibility,
                   Workspace& workspace)
    : graph_(graph),
      query_(query),
      eligibility_(eligibility),
      workspace_(workspace),
      popularity_(Constants::kPopularity /
                  static_cast<double>(std::max<uint64_t>(graph.customers(), 1))) {
  if (workspace.misses.size() < workspace.marks.size()) {
    workspace.misses.resize(workspace.marks.size(), 1);
    workspace.places.resize(workspace.marks.size());
  }
  const std::span<const Holding> history = eligibility.history();
  for (size_t age = 1; age <= std::min(history.size(), Constants::kRecentProducts); ++age) {
    const Product product = history[age - 1].product;
    if (graph.head(product).edges.empty()) continue;
    Prefetch(graph.head(product));
    __builtin_prefetch(&graph.ids()[product]);
    sources_.push_back({product, 1 / (Divisor(product) * static_cast<double>(age))});
  }
  GatherPool();
}

// Calls visit(edges) with arrays of up to kBlock, each edge having a target and a strength. Heads
// would leave a narrow category with only best-sellers, so a query with categories reads whole
// rows.
//
// A visitor makes all of a block's loads before its first store, so that their cache misses
// overlap.
template <typename Visit>
void Personal::ForEachBlock(Product source, Visit visit) const {
  if (!query_.categories.empty()) {
    graph_.row(source).ForEach([&](Product target, Counts counts) {
      visit(std::array{Neighbour{target, static_cast<double>(counts.strength())}});
    });
    return;
  }
  std::span<const Row::HeadEdge> edges = graph_.head(source).edges;
  for (; edges.size() >= kBlock; edges = edges.subspan(kBlock)) {
    std::array<Row::HeadEdge, kBlock> block;
    std::ranges::copy(edges.first<kBlock>(), block.begin());
    visit(block);
  }
  for (const Row::HeadEdge edge : edges) visit(std::array{edge});
}

// Calls visit(size_t place, double strength) for each product of places_, with zero where `source`
// has no edge to it.
template <typename Visit>
void Personal::ForEachEdgeToPlace(Product source, Visit visit) const {
  const Places& places = *places_;
  Places::Strengths strengths;
  std::fill_n(strengths.begin(), 1 + places.size(), 0.0);
  if (query_.categories.empty()) {
    places.Match(graph_.head(source).edges, strengths);
  } else {
    graph_.row(source).ForEach([&](Product target, Counts counts) {
      strengths[places[target]] = static_cast<double>(counts.strength());
    });
  }
  for (size_t place = 0; place < places.size(); ++place) visit(place, strengths[1 + place]);
}

double Personal::Divisor(Product source) const {
  return query_.categories.empty() ? graph_.head(source).divisor : graph_.divisor(source);
}

double Personal::Score(Product product, double miss) const {
  return 1 - (1 - popularity_ * graph_.buyers(product)) * miss;
}

double Personal::RepeatRate(Product product) const {
  const ProductCounts counts = graph_.counts(product);
  return counts.repeat_buyers / (counts.buyers + Constants::kRepeatShrinkage);
}

double Personal::RepeatScore(size_t age) const {
  const Holding holding = eligibility_.history()[age - 1];
  const double times = holding.times * Constants::kRepeatHalfAge /
                       (Constants::kRepeatHalfAge + static_cast<double>(age - 1));
  const double odds = Constants::kRepeatOdds * RepeatRate(holding.product) * times;
  return odds / (1 + odds);
}

// Multiplies the history's edges into workspace_.misses.
void Personal::ReachFromHistory() {
  double* misses = workspace_.misses.data();
  for (const Source source : sources_) {
    ForEachBlock(source.product, [&](const auto& edges) {
      std::array<double, kBlock> next;
      for (size_t i = 0; i < edges.size(); ++i)
        next[i] = misses[edges[i].target] * (1 - edges[i].strength * source.scale);
      for (size_t i = 0; i < edges.size(); ++i) misses[edges[i].target] = next[i];
    });
  }
}

// Resets workspace_.misses, and adds to workspace_.strong each reached product that could score
// `assured`, with its miss in place of its score.
void Personal::CollectReached(double assured) {
  const std::span<const Product> best_sellers = graph_.best_sellers();
  const double most_popular = best_sellers.empty() ? 0 : Score(best_sellers[0], 1);
  const double limit = std::min(1.0, (1 - assured) / (1 - most_popular) + 1e-12);
  double* misses = workspace_.misses.data();
  for (const Source source : sources_) {
    ForEachBlock(source.product, [&](const auto& edges) {
      std::array<double, kBlock> found;
      unsigned strong = 0;
      for (size_t i = 0; i < edges.size(); ++i)
        strong |= unsigned{(found[i] = misses[edges[i].target]) < limit} << i;
      for (size_t i = 0; i < edges.size(); ++i) misses[edges[i].target] = 1;
      for (; strong != 0; strong &= strong - 1) {
        workspace_.strong.push_back(
            {edges[std::countr_zero(strong)].target, found[std::countr_zero(strong)]});
      }
    });
  }
}

// A score that `size` eligible products are sure to reach, from one strong row alone; else zero.
double Personal::AssuredScore(size_t size) const {
  double assured = 0;
  for (const Source& source : std::span(sources_).first(std::min<size_t>(sources_.size(), 3))) {
    const Graph::Head head = graph_.head(source.product);
    if (!query_.categories.empty() || head.edges.size() < size ||
        head.edges[size - 1].strength * source.scale <= assured)
      continue;
    size_t found = 0;
    for (const Row::HeadEdge edge : head.edges) {
      if (!eligibility_.AllowsNew(edge.target) || ++found < size) continue;
      assured = std::max(assured, 1 - (1 - edge.strength * source.scale));
      break;
    }
  }
  return assured;
}

void Personal::GatherPool() {
  const size_t size = PoolSize(query_.method.k);
  const double assured = AssuredScore(size);
  ReachFromHistory();

  // A product that no edge reached scores by its buyers alone, so only best-sellers can enter.
  std::vector<Pool::Member>& strong = workspace_.strong;
  strong.clear();
  if (graph_.best_sellers().empty() || Score(graph_.best_sellers()[0], 1) >= assured) {
    for (const Product product : eligibility_.BestSellers(size, false)) {
      if (workspace_.misses[product] == 1) strong.push_back({product, 1});
    }
  }
  CollectReached(assured);
  for (Pool::Member& member : strong) {
    member.alone =
        eligibility_.AllowsNew(member.product) ? Score(member.product, member.alone) : -1;
  }
  const double threshold = Threshold(strong, size);
  members_.reserve(size + size / 2);
  std::ranges::copy_if(strong, std::back_inserter(members_),
                       [&](const Pool::Member& member) { return member.alone >= threshold; });

  for (size_t age = 1; query_.allow_repeats && age <= eligibility_.history().size(); ++age) {
    const Product product = eligibility_.history()[age - 1].product;
    if (eligibility_.AllowsRepeat(product)) members_.push_back({product, RepeatScore(age)});
  }

  std::ranges::sort(members_, [&](const Pool::Member& a, const Pool::Member& b) {
    return a.alone != b.alone ? a.alone > b.alone : graph_.ids().Before(a.product, b.product);
  });
  members_.resize(std::min(size, members_.size()));
  // The strongest are the likeliest to be chosen.
  for (size_t i = 0; i < std::min<size_t>(members_.size(), query_.method.k + 2); ++i) {
    Prefetch(graph_.head(members_[i].product));
    __builtin_prefetch(&graph_.ids()[members_[i].product]);
  }
}

Pool Personal::MakePool(std::vector<Pool::Member> members) {
  places_.emplace(members, workspace_.places);
  return {
      &graph_.ids(), Utility::kCoverage, std::move(members),
      [this](const Pool& pool, int source, double* weights) { FetchEdges(pool, source, weights); }};
}

Pool Personal::PoolOf(std::span<const Product> products) {
  std::vector<Pool::Member> members;
  for (const Product product : products) members.push_back({product, 1});
  const Places& places = places_.emplace(members, workspace_.places);
  for (const Source& source : sources_) {
    ForEachEdgeToPlace(source.product, [&](size_t place, double strength) {
      members[place].alone *= 1 - strength * source.scale;
    });
  }
  for (Pool::Member& member : members) member.alone = Score(member.product, member.alone);
  for (size_t age = 1; query_.allow_repeats && age <= eligibility_.history().size(); ++age) {
    const Product product = eligibility_.history()[age - 1].product;
    if (eligibility_.AllowsRepeat(product) && places[product] != 0) {
      members[places[product] - 1].alone = RepeatScore(age);
    }
  }
  return MakePool(std::move(members));
}

void Personal::FetchEdges(const Pool& pool, int source, double* weights) {
  const double highest = members_.front().alone;
  const Product product = pool[source].product;
  if (highest == 0 || graph_.head(product).edges.empty()) return;
  const double scale = Constants::kPoolEdges * (pool[source].alone / highest) / Divisor(product);
  ForEachEdgeToPlace(product,
                     [&](size_t place, double strength) { weights[place] = strength * scale; });
  // An edge brings a product back only as often as its buyers come back for it.
  for (int j = 0; query_.allow_repeats && j < pool.size(); ++j) {
    if (eligibility_.AllowsRepeat(pool[j].product)) weights[j] *= RepeatRate(pool[j].product);
  }
}

void Personal::Explain(Answer& answer) {
  absl::InlinedVector<Reasons, kDefaultK> reasons(answer.items.size());
  places_.emplace(answer.items, workspace_.places);
  for (const Source& source : sources_) {
    ForEachEdgeToPlace(source.product, [&](size_t place, double strength) {
      reasons[place].Offer(source.product, strength * source.scale);
    });
  }
  for (size_t place = 0; place < reasons.size(); ++place) {
    Item& item = answer.items[place];
    if (eligibility_.AllowsRepeat(item.product)) {
      item.because = {item.product};
    } else {
      reasons[place].WriteTo(item);
    }
  }
}

Answer Personal::Recommend() {
  const Method& method = query_.method;
  const Pool pool =
      method.algorithm == Algorithm::kFrequency ? PoolOf(eligibility_.BestSellers(method.k, true))
      : method.algorithm == Algorithm::kMostBought ? PoolOf(eligibility_.MostBought(method.k))
                                                   : MakePool(members_);
  WorstCase worst;
  const List list = Choose(pool, method, worst);
  Answer answer = AnswerWith(pool, list, worst);
  for (size_t place = 0; place < list.size(); ++place) {
    answer.items[place].score = pool[list[place]].alone;
  }
  Explain(answer);
  return answer;
}

}  // namespace rosenets
