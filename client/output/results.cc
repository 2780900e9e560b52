#include "client/output/results.h"

#include <algorithm>

#include "fmt/format.h"

#include "client/output/terminal.h"
#include "core/kinds/kinds.h"

namespace rosenets::cli {
namespace {

std::string WithMargin(const Mean& mean, bool with_sign = false) {
  return fmt::format(fmt::runtime(with_sign ? "{:+.4f} ±{:.4f}" : "{:.4f} ±{:.4f}"), mean.value(),
                     mean.margin());
}

ResultTable Blank(std::string caption, const std::vector<Measure>& measures,
                  std::string last_heading) {
  ResultTable table{std::move(caption), {"page", "mode", "algorithm", ">k", ">tau"}};
  for (const Measure measure : measures) table.headings.push_back(">" + Heading(measure));
  if (!last_heading.empty()) table.headings.push_back(std::move(last_heading));
  return table;
}

std::vector<std::string>& AddRow(ResultTable& table, const Score& score,
                                 const std::vector<Measure>& measures,
                                 const PerMeasure<Mean>& means, bool with_sign = false) {
  std::vector<std::string>& row = table.rows.emplace_back();
  const Method& method = score.method;
  row = {std::string(score.page ? NameOfPage(*score.page) : ""),
         std::string(NameOf(kModeNames, method.mode)), std::string(RowName(method)),
         std::to_string(method.k), std::to_string(method.tau)};
  for (const Measure measure : measures) row.push_back(WithMargin(means[measure], with_sign));
  return row;
}

}  // namespace

std::string_view RowName(const Method& method) {
  return method.kind == ListKind::kForYou ? NameOf(kAlgorithmNames, method.algorithm)
                                          : NameOf(kKindNames, method.kind);
}

std::vector<Measure> HeadlineMeasures(Protocol protocol) {
  if (protocol == Protocol::kPaper)
    return {Measure::kAccuracy, Measure::kSequenceScore, Measure::kUtility};
  if (protocol == Protocol::kReplay)
    return {Measure::kHits, Measure::kHitRate, Measure::kNdcg, Measure::kWorstCaseHits,
            Measure::kLength};
  if (protocol != Protocol::kLeaveOneOut)
    return {Measure::kHits, Measure::kHitRate, Measure::kNdcg};
  return {Measure::kHitRate, Measure::kNdcg};
}

std::string Heading(Measure measure) {
  constexpr Names<Measure, kMeasureNames.size()> kHeadings = {
      {{"hit rate", Measure::kHitRate},
       {"NDCG", Measure::kNdcg},
       {"hits", Measure::kHits},
       {"list's utility", Measure::kListUtility},
       {"worst-case utility", Measure::kWorstCase},
       {"hits, most useful gone", Measure::kHitsAfterWorst},
       {"hits, random gone", Measure::kHitsAfterRandom},
       {"hits, first gone", Measure::kAccuracy},
       {"sequence score", Measure::kSequenceScore},
       {"utility, first gone", Measure::kUtility},
       {"forecast", Measure::kForecast},
       {"forecast, likeliest gone", Measure::kWorstCaseForecast},
       {"hits, likeliest gone", Measure::kHitsAfterLikeliest},
       {"worst-case hits", Measure::kWorstCaseHits},
       {"list length", Measure::kLength}}};
  return std::string(NameOf(kHeadings, measure));
}

std::vector<ResultTable> TablesOf(const Results& results) {
  const std::vector<Measure> headline = HeadlineMeasures(results.protocol);
  const std::vector<Measure> robust = {Measure::kWorstCase, Measure::kAccuracy,
                                       Measure::kHitsAfterWorst, Measure::kHitsAfterRandom};
  const std::vector<Measure> compared = {headline[0], Measure::kWorstCase, Measure::kListUtility};
  std::vector<ResultTable> tables = {
      Blank("Accuracy: means over customers, with 95% confidence intervals", headline, ">coverage"),
      Blank("What is left when tau products are removed", robust, ""),
      Blank("What robustness buys and costs: the lead over sequence, customer by customer",
            compared, ">lower worst case")};
  for (const Score& score : results.scores) {
    AddRow(tables[0], score, headline, score.means)
        .push_back(fmt::format("{:.1f}%", 100 * score.coverage));
    AddRow(tables[1], score, robust, score.means);
    const Algorithm algorithm = score.method.algorithm;
    if (score.compared && (algorithm == Algorithm::kRoseNets || algorithm == Algorithm::kRefined)) {
      AddRow(tables[2], score, compared, score.lead, true)
          .push_back(Counted(score.worst_case_lower, "customer"));
    }
  }
  if (std::ranges::any_of(results.scores, [](const Score& score) { return score.inexact > 0; })) {
    tables[1].caption += " (some worst cases are proven floors, not exact)";
  }
  const std::vector<Measure> forecasts = {Measure::kForecast, Measure::kHits,
                                          Measure::kWorstCaseForecast,
                                          Measure::kHitsAfterLikeliest};
  ResultTable foreseen = Blank("The purchases that the scorer expected, and those that came",
                               forecasts, ">lists tuned");
  for (const Score& score : results.scores) {
    if (score.tuned_lists == 0 || score.method.algorithm != Algorithm::kRoseNets) continue;
    AddRow(foreseen, score, forecasts, score.means)
        .push_back(fmt::format("{} of {}", Grouped(score.tuned_lists),
                               Grouped(score.means[Measure::kHits].count())));
  }
  if (!foreseen.rows.empty()) tables.push_back(std::move(foreseen));
  if (results.protocol != Protocol::kReplay) return tables;

  const std::vector<Measure> purchases = {Measure::kWorstCaseHits, Measure::kHits,
                                          Measure::kHitRate};
  tables.push_back(
      Blank("What tau is worth in purchases: the lead over top-k, list by list", purchases, ""));
  for (const Score& score : results.scores) {
    if (score.method.algorithm == Algorithm::kRoseNets && score.method.kind == ListKind::kForYou)
      AddRow(tables.back(), score, purchases, score.lead_over_top_k, true);
  }
  return tables;
}

}  // namespace rosenets::cli
