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

// Notes the place of each product of a pool or list, for as long as it lives.
template <typename Entries>
class Places {
 public:
  Places(const Entries& entries, size_t size, Workspace& workspace)
      : entries_(entries), size_(size), places_(workspace.places.data()) {
    for (size_t i = 0; i < size_; ++i) places_[entries_[i].product] = i + 1;
  }
  ~Places() {
    for (size_t i = 0; i < size_; ++i) places_[entries_[i].product] = 0;
  }
  Places(const Places&) = delete;
  Places& operator=(const Places&) = delete;

  // Zero for a product that is not there, else its place plus one.
  uint8_t operator[](Product product) const { return places_[product]; }

 private:
  static_assert(PoolSize(kMaxK) <= UINT8_MAX);

  const Entries& entries_;
  size_t size_;
  uint8_t* places_;
};

// A value that at least `count` of the scores reach, and few more; zero if there are too few.
// The leading bits of a positive double are its logarithm, so they serve as a histogram's bucket.
double Threshold(std::span<const double> scores, size_t count) {
  constexpr int kShift = 49;  // Eight buckets to a factor of two.
  constexpr uint64_t kOne = std::bit_cast<uint64_t>(1.0) >> kShift;
  std::array<uint32_t, 256> histogram{};
  for (const double score : scores) {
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
    sources_.push_back({product, 1 / (Divisor(product) * static_cast<double>(age))});
  }
  GatherPool();
}

// Calls visit(Product target, double strength). Heads would leave a narrow category with nothing
// but best-sellers, so a query with categories reads whole rows.
template <typename Visit>
void Personal::ForEachEdge(Product source, Visit visit) const {
  if (query_.categories.empty()) {
    for (const Row::HeadEdge edge : graph_.head(source).edges) visit(edge.target, edge.strength);
  } else {
    graph_.row(source).ForEach([&](Product target, Counts counts) {
      visit(target, static_cast<double>(counts.strength()));
    });
  }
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

// Multiplies the history's edges into workspace_.misses, and lists the products that they reach.
size_t Personal::ReachFromHistory() {
  size_t edges = 1;
  for (const Source& source : sources_) {
    edges += query_.categories.empty() ? Constants::kHeadEdges : graph_.row(source.product).size();
  }
  if (workspace_.reached.size() < edges) {
    workspace_.reached.resize(edges);
    workspace_.scores.resize(edges);
  }
  Product* reached = workspace_.reached.data();
  double* misses = workspace_.misses.data();
  size_t count = 0;
  for (const Source source : sources_) {
    ForEachEdge(source.product, [&](Product target, double strength) {
      reached[count] = target;  // Kept only if it is new, without a branch to mispredict.
      count += misses[target] == 1 ? 1 : 0;
      misses[target] *= 1 - strength * source.scale;
    });
  }
  return count;
}

void Personal::GatherPool() {
  const size_t size = PoolSize(query_.method.k);
  const size_t count = ReachFromHistory();
  const std::span<const Product> reached(workspace_.reached.data(), count);
  const std::span<double> scores(workspace_.scores.data(), count);
  for (size_t i = 0; i < count; ++i) {
    const Product product = reached[i];
    scores[i] = eligibility_.AllowsNew(product) ? Score(product, workspace_.misses[product]) : 0;
  }
  const double threshold = Threshold(scores, size);
  members_.reserve(2 * size);
  for (size_t i = 0; i < count; ++i) {
    if (scores[i] >= threshold && scores[i] > 0) members_.push_back({reached[i], scores[i]});
  }

  // A product that no edge reached scores by its buyers alone, so only best-sellers can enter.
  for (const Product product : eligibility_.BestSellers(size, false)) {
    const double score = Score(product, 1);
    if (score < threshold) break;
    if (workspace_.misses[product] == 1) members_.push_back({product, score});
  }
  for (const Product product : reached) workspace_.misses[product] = 1;

  for (size_t age = 1; query_.allow_repeats && age <= eligibility_.history().size(); ++age) {
    const Product product = eligibility_.history()[age - 1].product;
    if (eligibility_.AllowsRepeat(product)) members_.push_back({product, RepeatScore(age)});
  }

  std::ranges::sort(members_, [&](const Pool::Member& a, const Pool::Member& b) {
    return a.alone != b.alone ? a.alone > b.alone : graph_.ids().Before(a.product, b.product);
  });
  members_.resize(std::min(size, members_.size()));
}

Pool Personal::MakePool(std::vector<Pool::Member> members) {
  return {
      &graph_.ids(), Utility::kCoverage, std::move(members),
      [this](const Pool& pool, int source, double* weights) { FetchEdges(pool, source, weights); }};
}

Pool Personal::PoolOf(std::span<const Product> products) {
  std::vector<Pool::Member> members;
  for (const Product product : products) members.push_back({product, 1});
  {
    const Places places(members, members.size(), workspace_);
    for (const Source& source : sources_) {
      ForEachEdge(source.product, [&](Product target, double strength) {
        if (places[target] != 0) members[places[target] - 1].alone *= 1 - strength * source.scale;
      });
    }
    for (Pool::Member& member : members) member.alone = Score(member.product, member.alone);
    for (size_t age = 1; query_.allow_repeats && age <= eligibility_.history().size(); ++age) {
      const Product product = eligibility_.history()[age - 1].product;
      if (eligibility_.AllowsRepeat(product) && places[product] != 0) {
        members[places[product] - 1].alone = RepeatScore(age);
      }
    }
  }
  return MakePool(std::move(members));
}

void Personal::FetchEdges(const Pool& pool, int source, double* weights) {
  const double highest = members_.front().alone;
  if (highest == 0) return;
  const Product product = pool[source].product;
  const double scale = Constants::kPoolEdges * (pool[source].alone / highest) / Divisor(product);
  const Places places(pool, pool.size(), workspace_);
  ForEachEdge(product, [&](Product target, double strength) {
    if (places[target] != 0) weights[places[target] - 1] = strength * scale;
  });
  // An edge brings a product back only as often as its buyers come back for it.
  for (int j = 0; query_.allow_repeats && j < pool.size(); ++j) {
    if (eligibility_.AllowsRepeat(pool[j].product)) weights[j] *= RepeatRate(pool[j].product);
  }
}

void Personal::Explain(Answer& answer) {
  absl::InlinedVector<Reasons, kDefaultK> reasons(answer.items.size());
  const Places places(answer.items, answer.items.size(), workspace_);
  for (const Source& source : sources_) {
    ForEachEdge(source.product, [&](Product target, double strength) {
      if (places[target] != 0)
        reasons[places[target] - 1].Offer(source.product, strength * source.scale);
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
