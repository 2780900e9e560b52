#include "core/score/candidates.h"

#include <algorithm>

#include "core/base/cpu.h"
#include "core/base/portable_math.h"
#include "core/score/best_new.h"

namespace rosenets {
namespace {

constexpr size_t kSecondSteps = 10;
constexpr size_t kPrefetched = 64;  // Edges of each. Asking for ten whole heads at once is slower.

// Edges are small, and their logarithms should still be zero without one.
float Lifted(float weight) { return 1 + 1'000 * weight; }

}  // namespace

Candidates::Candidates(const Query& query, const Rows& rows, const Eligibility& eligibility,
                       Formula& formula, const SimilarityIndex& index, bool timed,
                       Workspace& workspace)
    : query_(query),
      graph_(rows.graph()),
      rows_(rows),
      eligibility_(eligibility),
      formula_(formula),
      index_(index),
      timed_(timed),
      workspace_(workspace),
      recent_(eligibility.history().first(
          std::min(eligibility.history().size(), Constants::kRecentProducts))) {
  for (const OwnedProduct& owned : recent_) Prefetch(index.NeighboursOf(owned.product));
  if (timed) baskets_.emplace(eligibility, rows.lengths(), workspace);
  best_ = formula.BestNew(PoolSize(query.method.k));
  for (size_t i = 0; i < std::min(best_.size(), kSecondSteps); ++i)
    Prefetch(graph_.head(best_[i].product).First(std::min(rows.lengths().others, kPrefetched)));
  similar_.reserve(recent_.size() * Constants::kNeighbours);
  for (size_t age = 1; age <= recent_.size(); ++age) {
    for (const auto [product, similarity] : index.NeighboursOf(recent_[age - 1].product)) {
      if (workspace.similarity[product] == 0) similar_.push_back(product);
      workspace.similarity[product] += similarity / static_cast<float>(age);
    }
  }
}

Candidates::~Candidates() {
  for (const Product product : similar_) workspace_.similarity[product] = 0;
}

void Candidates::Gather(Targets& targets) const {
  for (const Pool::Member& member : best_) targets.Add(member.product);
  if (timed_) {
    for (const Product product :
         eligibility_.Trending(Constants::kTrendingCandidates, /*with_repeats=*/false))
      targets.Add(product);
  }
  std::vector<Pool::Member> similar(similar_.size());
  for (size_t i = 0; i < similar.size(); ++i)
    similar[i] = {similar_[i], workspace_.similarity[similar_[i]]};

  for (const Pool::Member& member : BestNewOf(similar, Constants::kSimilarCandidates, eligibility_))
    targets.Add(member.product);
  for (const Pool::Member& member : formula_.BestRepeats(Constants::kRepeatCandidates))
    targets.Add(member.product);
  if (baskets_) baskets_->AddCandidates(targets);
}

// Until the end, a feature that is a logarithm holds that logarithm's argument.
Candidates::Described Candidates::Describe(Targets& targets) const {
  Described described{FeatureTable(targets.size()), std::vector<float>(targets.size())};
  FeatureTable& features = described.features;
  const size_t padded = features.padded();
  const auto share = [&](size_t feature, float value) {
    std::fill_n(features[feature], padded, value);
  };
  share(Feature::kTimesBought, 1);
  share(Feature::kDaysSinceBought, 1);
  share(Feature::kHistoryLength, 1 + static_cast<float>(eligibility_.history().size()));
  share(Feature::kDaysSinceOrder,
        1 + (query_.stored.empty() ? 0 : DaysSince(query_.stored.back().day)));
  share(Feature::kRequestLength, 1 + static_cast<float>(eligibility_.requested()));
  for (const Product product : targets.products()) graph_.PrefetchCounts(product);
  for (const auto [product, similarity] :
       index_.NeighboursOf(recent_.empty() ? kUnknownProduct : recent_[0].product)) {
    if (targets.Has(product))
      features[Feature::kLatestSimilarity][targets.PlaceOf(product)] = similarity;
  }
  WithSimd([&] {
    AddEdges(targets, described);
    AddCounts(targets.products(), features);
    if (query_.allow_repeats) AddRepeats(targets, described);
    for (float& value : std::span(features[0], Feature::kLogarithms * padded)) value = Ln(value);
  });
  if (baskets_) baskets_->Describe(targets.products(), features);
  return described;
}

void Candidates::AddCounts(std::span<const Product> products, FeatureTable& features) const {
  const Sales& sales = graph_.sales();
  for (size_t place = 0; place < products.size(); ++place) {
    const Product product = products[place];
    const float buyers = static_cast<float>(graph_.buyers(product)) + 10;
    features[Feature::kBuyers][place] = buyers;
    const DecayedSales decayed = timed_ ? sales.Of(product) : DecayedSales();
    for (size_t half_life = 0; half_life < decayed.size(); ++half_life)
      features[Feature::kSalesFast + half_life][place] =
          timed_ ? (decayed[half_life] + 0.5F) / (sales.total()[half_life] + 50) : 1;
    features[Feature::kSequenceEnds][place] =
        (static_cast<float>(sales.sequence_ends(product)) + 1) / buyers;
    features[Feature::kRepeatRate][place] = static_cast<float>(formula_.RepeatRate(product));
    features[Feature::kSimilarity][place] =
        1 + (similar_.empty() ? 0 : 10 * workspace_.similarity[product]);
  }
}

// Each of these features' columns first holds its sum.
void Candidates::AddEdges(Targets& targets, Described& described) const {
  FeatureTable& features = described.features;
  const size_t size = features.size();
  const size_t padded = features.padded();
  float* reached = features[Feature::kFormula];  // 1 - prod(1 - w / age).
  float* latest = features[Feature::kLatestEdge];
  float* all = features[Feature::kMeanEdge];
  float* requested = features[Feature::kRequestEdge];
  float* second_step = features[Feature::kSecondStep];
  float* back = features[Feature::kBackEdges];  // Of w (n_h + 30) / age.
  float* logarithms = features[Feature::kRecentEdges];
  float* edges = features[Feature::kEdgeShare];

  std::array<float, PositionIndex::kMost> weights;
  std::fill_n(weights.begin(), padded, 0.0F);
  const auto weigh = [&](Product source, size_t length, double factor) {
    const double scale = factor / rows_.Divisor(source);
    const double* strengths = targets.From(source, length);
    for (size_t place = 0; place < size; ++place)
      weights[place] = static_cast<float>(strengths[place] * scale);
  };
  const auto shrunk_buyers = [&](Product product) {
    return static_cast<float>(graph_.buyers(product) + Constants::kShrinkage);
  };
  for (const Rows::Source& source : rows_.sources()) {
    weigh(source.product, source.edges.size(), 1);
    const float share = 1 / static_cast<float>(source.age);
    const float buyers = shrunk_buyers(source.product) * share;
#pragma omp simd
    for (size_t place = 0; place < padded; ++place) {
      const float weight = weights[place];
      reached[place] += (1 - reached[place]) * (weight * share);
      all[place] += weight;
      back[place] += weight * buyers;
      logarithms[place] += Ln(Lifted(weight)) * share;
      edges[place] += weight > 0 ? 1.0F : 0.0F;
    }
    if (source.age == 1) std::copy_n(weights.begin(), padded, latest);
    if (source.age <= eligibility_.requested())
      std::copy_n(all, padded, requested);  // They come first.
  }
  for (size_t i = 0; i < std::min(best_.size(), kSecondSteps); ++i) {
    if (graph_.head(best_[i].product).edges.empty()) continue;
    weigh(best_[i].product, rows_.lengths().others, best_[i].alone);
#pragma omp simd
    for (size_t place = 0; place < padded; ++place) second_step[place] += weights[place];
  }

  for (size_t place = 0; place < size; ++place) {
    const Product product = targets.products()[place];
    reached[place] = described.by_formula[place] =
        static_cast<float>(formula_.Score(product, 1.0 - reached[place]));
    back[place] /= shrunk_buyers(product);
  }
  float ages = recent_.empty() ? 1 : 0;  // The sum of 1 / age.
  for (size_t age = 1; age <= recent_.size(); ++age) ages += 1 / static_cast<float>(age);
  const auto count = static_cast<float>(std::max<size_t>(recent_.size(), 1));
  const float of_request = std::clamp(static_cast<float>(eligibility_.requested()), 1.0F, count);
#pragma omp simd
  for (size_t place = 0; place < padded; ++place) {
    reached[place] += 1e-5F;
    latest[place] = Lifted(latest[place]);
    all[place] = Lifted(all[place] / count);
    requested[place] = Lifted(requested[place] / of_request);
    second_step[place] = Lifted(10 * second_step[place]);
    back[place] = Lifted(back[place]);
    logarithms[place] /= ages;
    edges[place] /= count;
  }
}

void Candidates::AddRepeats(const Targets& targets, Described& described) const {
  const std::span<const OwnedProduct> history = eligibility_.history();
  for (size_t age = 1; age <= history.size(); ++age) {
    const OwnedProduct& owned = history[age - 1];
    if (owned.product == kUnknownProduct || !targets.Has(owned.product)) continue;
    const size_t place = targets.PlaceOf(owned.product);
    const auto times = static_cast<float>(owned.times);
    described.by_formula[place] = static_cast<float>(formula_.RepeatScore(age));
    described.features[Feature::kTimesBought][place] = 1 + times;
    described.features[Feature::kDaysSinceBought][place] = 1 + DaysSince(owned.day);
    described.features[Feature::kOrderShare][place] =
        times / std::max(times, static_cast<float>(query_.stored_orders));
  }
}

// A history may be a moment ahead of the graph. A purchase without a time is as old as any.
float Candidates::DaysSince(Day day) const {
  const Day clock = graph_.sales().clock();
  return timed_ && day < clock ? static_cast<float>(std::min(clock - day, kOldestSale)) : 0;
}

}  // namespace rosenets
