#include "core/eval/evaluate.h"

#include <algorithm>
#include <atomic>
#include <map>
#include <numeric>
#include <thread>

#include "absl/container/flat_hash_set.h"

#include "core/answer/recommend.h"
#include "core/select/pool.h"
#include "core/shop/catalog.h"
#include "core/tune/tune.h"

namespace rosenets {
namespace {

constexpr size_t kChunks = 64;  // Each is summed by one thread, and they are added up in order.

// A second member of a family can be no second hit.
Answer ByFamily(Answer answer, const Families& families) {
  if (families.empty()) return answer;
  absl::flat_hash_set<Product> seen;
  for (Item& item : answer.items) {
    const Product family = families.Of(item.product);
    item.product = seen.insert(family).second ? family : kUnknownProduct;
  }
  for (Product& removed : answer.worst_case_removed) removed = families.Of(removed);
  return answer;
}

class Evaluation {
 public:
  Evaluation(const Experiment& experiment, std::span<const Method> methods, bool allow_repeats)
      : experiment_(experiment),
        allow_repeats_(allow_repeats),
        listed_(methods.size() * experiment.ids->size()) {
    for (const Method& method : methods) {
      const auto find = [&](Algorithm algorithm) -> std::optional<size_t> {
        const auto found = std::ranges::find_if(methods, [&](const Method& other) {
          return other.algorithm == algorithm && other.mode == method.mode && other.k == method.k &&
                 other.tau == method.tau && other.kind == method.kind;
        });
        if (found == methods.end() || &*found == &method) return std::nullopt;
        return found - methods.begin();
      };
      baselines_.push_back({find(Algorithm::kSequence), find(Algorithm::kTopK)});
      blank_.push_back({.method = method, .compared = baselines_.back().sequence.has_value()});
    }
    totals_ = blank_;
  }

  void RunFold(const Fold& fold, const std::function<void(double)>& on_progress) {
    std::vector<std::vector<Score>> chunks(kChunks, blank_);
    std::atomic<size_t> next = 0;
    const auto work = [&](bool reports) {
      for (size_t chunk = next++; chunk < kChunks; chunk = next++) {
        for (size_t i = chunk; i < fold.cases.size(); i += kChunks) {
          RunCase(*fold.graph, fold.cases[i], chunks[chunk]);
          const uint64_t done = ++cases_done_;
          if (reports)
            on_progress(static_cast<double>(done) / static_cast<double>(experiment_.cases));
        }
      }
    };
    std::vector<std::jthread> threads;
    while (threads.size() + 1 < std::thread::hardware_concurrency())
      threads.emplace_back(work, false);
    work(true);
    threads.clear();
    for (const std::vector<Score>& chunk : chunks) AddUp(chunk);
  }

  void RunCase(const Graph& graph, const Case& one) { RunCase(graph, one, totals_); }

  std::vector<Score> Finish() && {
    const auto products = static_cast<ptrdiff_t>(experiment_.ids->size());
    auto listed = listed_.begin();
    for (Score& score : totals_) {
      const auto count = std::count(listed, listed + products, true);
      score.coverage = static_cast<double>(count) /
                       static_cast<double>(std::max<uint64_t>(experiment_.products, 1));
      listed += products;
    }
    return std::move(totals_);
  }

 private:
  // The rows that a row is compared with.
  struct Baselines {
    std::optional<size_t> sequence;
    std::optional<size_t> top_k;
  };

  PerMeasure<double> RunList(const Graph& graph, const Case& one, size_t row, Score& score) {
    Query query = one.Ask(score.method);
    query.allow_repeats |= allow_repeats_;
    // Co-occurrence stays a plain count, without the rules on returns and equal titles.
    const bool plain = query.method.algorithm == Algorithm::kCooccurrence;
    if (plain) query.returned = {};
    for (const OwnedProduct& owned :
         one.history) {  // As the other methods, it lists nothing that the customer has.
      if (query.method.kind == ListKind::kRecentlyViewed) query.exclude.push_back(owned.product);
    }
    if (query.method.algorithm == Algorithm::kWithoutEvents) {
      query.method.algorithm = Algorithm::kRoseNets;
      query.events.clear();
    }
    const ShopView shop{graph,
                        one.catalog != nullptr ? *one.catalog : catalog_,
                        plain ? SimilarityIndex::Empty() : experiment_.similarity,
                        experiment_.scorer ? &*experiment_.scorer : nullptr,
                        *one.co_views,
                        experiment_.visit_scorer ? &*experiment_.visit_scorer : nullptr};
    const Answer answer = Recommend(shop, query);
    score.tuned_lists += answer.tuned() ? 1 : 0;
    std::vector<Product> list;
    for (const Item& item : answer.items) {
      list.push_back(item.product);
      listed_[row * experiment_.ids->size() + item.product].store(true, std::memory_order_relaxed);
    }
    score.inexact += answer.worst_case_exact ? 0 : 1;
    const std::span<const Product> kept =
        std::span(list).subspan(std::min<size_t>(query.method.tau, list.size()));
    List all(kept.size());
    std::iota(all.begin(), all.end(), 0);
    double utility_after = 0;
    WithPoolOf(shop, query, kept, [&](const Pool& pool) { utility_after = pool.Value(all); });
    const Families& families = *experiment_.families;
    return MeasureList(ByFamily(answer, families), query.method, families.OfEach(one.truth),
                       utility_after);
  }

  void RunCase(const Graph& graph, const Case& one, std::vector<Score>& scores) {
    std::vector<PerMeasure<double>> lists;
    for (size_t row = 0; row < scores.size(); ++row)
      lists.push_back(RunList(graph, one, row, scores[row]));
    for (size_t row = 0; row < scores.size(); ++row) {
      Score& score = scores[row];
      for (const auto& [name, measure] : kMeasureNames)
        score.means[measure].Add(lists[row][measure]);
      if (const std::optional<size_t> top_k = baselines_[row].top_k) {
        for (const auto& [name, measure] : kMeasureNames)
          score.lead_over_top_k[measure].Add(lists[row][measure] - lists[*top_k][measure]);
      }
      if (!score.compared) continue;
      const PerMeasure<double>& baseline = lists[*baselines_[row].sequence];
      for (const auto& [name, measure] : kMeasureNames)
        score.lead[measure].Add(lists[row][measure] - baseline[measure]);
      score.worst_case_lower +=
          Exceeds(baseline[Measure::kWorstCase], lists[row][Measure::kWorstCase]) ? 1 : 0;
    }
  }

  void AddUp(const std::vector<Score>& chunk) {
    for (size_t row = 0; row < chunk.size(); ++row) {
      for (const auto& [name, measure] : kMeasureNames) {
        totals_[row].means[measure].Add(chunk[row].means[measure]);
        totals_[row].lead[measure].Add(chunk[row].lead[measure]);
        totals_[row].lead_over_top_k[measure].Add(chunk[row].lead_over_top_k[measure]);
      }
      totals_[row].tuned_lists += chunk[row].tuned_lists;
      totals_[row].inexact += chunk[row].inexact;
      totals_[row].worst_case_lower += chunk[row].worst_case_lower;
    }
  }

  const Experiment& experiment_;
  bool allow_repeats_;
  Catalog catalog_;
  std::vector<Baselines> baselines_;
  std::vector<Score> blank_;
  std::vector<Score> totals_;
  std::vector<std::atomic<bool>> listed_;  // By method, then product.
  std::atomic<uint64_t> cases_done_ = 0;
};

// Some methods need a history in the request, and others need events.
bool Suits(const Method& method, const Case& one) {
  const bool of_visit = !one.events.empty();
  if (method.kind == ListKind::kBoughtTogether || method.algorithm == Algorithm::kCooccurrence)
    return !one.cart.empty() && !of_visit;
  if (method.kind == ListKind::kRecentlyViewed) return of_visit && one.exclude.empty();
  return of_visit ||
         (method.algorithm != Algorithm::kCoViews && method.algorithm != Algorithm::kWithoutEvents);
}

std::vector<Score> EvaluateReplay(Experiment& experiment, std::span<const Method> methods,
                                  KeepGoing keep_going) {
  std::map<Page, Evaluation> pages;
  const auto run = [&](const Graph& graph, const Case& one) {
    std::vector<Method> of_page;
    std::ranges::copy_if(methods, std::back_inserter(of_page),
                         [&](const Method& method) { return Suits(method, one); });
    pages.try_emplace(one.page, experiment, of_page, false).first->second.RunCase(graph, one);
    ++experiment.cases;
    experiment.products = graph.best_sellers().size();
    experiment.edges = graph.edges();
  };
  experiment.replay(run, keep_going);
  std::vector<Score> scores;
  for (auto& [page, evaluation] : pages) {
    for (const Score& score : std::move(evaluation).Finish())
      scores.emplace_back(score).page = page;
  }
  return scores;
}

auto NeverCancelling(const std::function<void(double)>& on_progress) {
  return [&](double done) {
    on_progress(done);
    return true;
  };
}

}  // namespace

Tuning TuneExperiment(Experiment& experiment, const std::function<void(double)>& on_progress) {
  const Tuning tuning = *Tune(experiment.training(), NeverCancelling(on_progress));
  if (tuning.adopted()) experiment.scorer = tuning.scorer;
  experiment.visit_scorer = tuning.visit_scorer;
  return tuning;
}

std::vector<Score> Evaluate(Experiment& experiment, std::span<const Method> methods,
                            bool allow_repeats, const std::function<void(double)>& on_progress) {
  if (experiment.replay) return EvaluateReplay(experiment, methods, NeverCancelling(on_progress));
  Evaluation evaluation(experiment, methods, allow_repeats);
  for (int fold = 0; fold < experiment.folds; ++fold)
    evaluation.RunFold(experiment.fold(fold), on_progress);
  return std::move(evaluation).Finish();
}

}  // namespace rosenets
