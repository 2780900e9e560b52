// eval.
#include <set>
#include <utility>

#include "absl/time/clock.h"
#include "fmt/format.h"
#include "fmt/ranges.h"

#include "client/cli/commands/commands.h"
#include "client/cli/commands/input_files.h"
#include "client/output/json.h"
#include "client/output/output_file.h"
#include "client/output/results.h"
#include "client/output/terminal.h"
#include "core/base/status_macros.h"

namespace rosenets::cli {
namespace {

using Setting = std::pair<int, int>;  // k and tau.

// The paper's Figure 3 for its Amazon experiment, and Figure 4 for everything else.
bool FollowsFigure3(const EvalFlags& flags, Model model) {
  return flags.protocol == Protocol::kPaper && model != Model::kLinks;
}

Setting ChosenSetting(const EvalFlags& flags, Model model) {
  const int k = flags.k.value_or(FollowsFigure3(flags, model) ? 15 : kDefaultK);
  return {k, flags.tau.value_or(
                 flags.protocol == Protocol::kPaper && !flags.k ? 5 : Method::DefaultTau(k))};
}

std::set<Setting> Settings(const EvalFlags& flags, Model model, bool with_sweep_of_tau) {
  const Setting chosen = ChosenSetting(flags, model);
  std::set<Setting> settings = {chosen};
  if (flags.sweep) {
    const int fixed_tau = flags.tau.value_or(FollowsFigure3(flags, model)         ? 10
                                             : flags.protocol == Protocol::kPaper ? 5
                                                                                  : chosen.second);
    for (int k = fixed_tau + 1; k <= std::min(fixed_tau + 10, kMaxK); ++k)
      settings.insert({k, fixed_tau});
  }
  for (int tau = 0; with_sweep_of_tau && tau <= std::min(10, chosen.first); ++tau)
    settings.insert({chosen.first, tau});
  return settings;
}

std::vector<Method> Methods(const EvalFlags& flags, const std::set<Setting>& settings) {
  using enum Algorithm;
  std::vector<std::pair<Mode, std::vector<Algorithm>>> rows = {
      {Mode::kPersonal, {kRoseNets, kRefined, kSequence, kTopK, kFrequency}}};
  if (flags.protocol == Protocol::kReplay) std::erase(rows[0].second, kRefined);  // For time.
  if (flags.allow_repeats) rows[0].second.push_back(kMostBought);
  if (flags.protocol == Protocol::kPaper) {
    rows[0].second.push_back(kOmega);
    rows.push_back({Mode::kAnchored, {kRoseNets, kSequence, kFrequency}});
    rows.push_back({Mode::kPaper, {kRoseNets, kSequence, kFrequency, kOmega}});
  }
  std::vector<Method> methods;
  for (const auto& [k, tau] : settings) {
    for (const auto& [mode, algorithms] : rows) {
      for (const Algorithm algorithm : algorithms)
        methods.push_back({k, tau, algorithm, mode, flags.trials});
    }
    if (flags.protocol != Protocol::kReplay) continue;
    methods.push_back({k, tau, kCooccurrence, Mode::kPersonal, flags.trials});
    methods.push_back(
        {k, tau, kRoseNets, Mode::kPersonal, flags.trials, ListKind::kBoughtTogether});
    methods.push_back({k, tau, kWithoutEvents, Mode::kPersonal, flags.trials});
    methods.push_back({k, tau, kCoViews, Mode::kPersonal, flags.trials});
    methods.push_back(
        {k, tau, kRoseNets, Mode::kPersonal, flags.trials, ListKind::kRecentlyViewed});
  }
  return methods;
}

absl::StatusOr<absl::Time> SplitOf(const EvalFlags& flags, const Dataset& data) {
  if (flags.split.empty()) return DefaultSplit(data);
  const ParsedDate parsed = ReadDate(flags.split, flags.read.zone);
  if (parsed.day_first && parsed.day_first == parsed.month_first) return *parsed.day_first;
  return absl::InvalidArgumentError(
      fmt::format("--split {} is not a date such as 2011-11-01.", flags.split));
}

absl::StatusOr<Dataset> DatasetOf(const EvalFlags& flags, OrderSpool& orders) {
  const ReadOptions unflagged{.encoding = flags.read.encoding};
  ImportSummary summary(&unflagged);
  ASSIGN_OR_RETURN(const CatalogFiles catalog, ReadCatalogs(flags.catalogs, summary));
  DatasetBuilder builder;
  RETURN_IF_ERROR(orders.ForEachOrder([&, now = absl::Now()](Order& order) {
    builder.Add(std::move(order), now);
    return absl::OkStatus();
  }));
  Dataset data = builder.Finish();
  for (const ProductUpdate& update : orders.ProductUpdates()) data.Add(update);
  for (const ProductUpdate& update : orders.exported().catalog) data.Add(update);
  for (const ProductUpdate& update : catalog.Listings()) data.Add(update);
  RETURN_IF_ERROR(orders.exported().events.ForEach([&](const Event& event) {
    data.Add(event);
    return absl::OkStatus();
  }));
  if (flags.ignore_parents) data.IgnoreParents();
  return data;
}

// `about` gets what the protocol settled.
absl::StatusOr<Experiment> SetUp(const EvalFlags& flags, const Dataset& data, Model model,
                                 Json& about) {
  if (flags.protocol == Protocol::kLeaveOneOut) return LeaveOneOut(data, model);
  if (flags.protocol == Protocol::kReplay) return ReplayExperiment(data, model);
  if (flags.protocol == Protocol::kPaper) {
    const uint32_t min_buyers =
        flags.min_buyers.value_or(model == Model::kLinks ? 0 : PaperProtocol().min_buyers);
    return PaperExperiment(data, model, {min_buyers, flags.min_length});
  }
  ASSIGN_OR_RETURN(const absl::Time split, SplitOf(flags, data));
  about["split"] = absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", split, absl::UTCTimeZone());
  return TimeSplit(data, model, split, flags.allow_repeats);
}

Json ToJson(const PerMeasure<Mean>& means) {
  Json json;
  for (const auto& [name, measure] : kMeasureNames) {
    json[std::string(name)] = means[measure].value();
    json[fmt::format("{}_ci95", name)] = means[measure].margin();
  }
  return json;
}

Json ToJson(const Score& score) {
  Json row = {{"algorithm", RowName(score.method)},
              {"mode", NameOf(kModeNames, score.method.mode)},
              {"k", score.method.k},
              {"tau", score.method.tau}};
  const uint64_t lists = score.means[Measure::kHits].count();
  if (score.page) row["page"] = NameOfPage(*score.page);
  row.update(
      {{"tuned", score.tuned_lists > 0}, {"lists", lists}, {"tuned_lists", score.tuned_lists}});
  row.update(ToJson(score.means));
  row["coverage"] = score.coverage;
  row["inexact_worst_cases"] = score.inexact;
  if (score.lead_over_top_k[Measure::kHits].count() > 0)
    row["lead_over_top_k"] = ToJson(score.lead_over_top_k);
  if (score.compared) {
    row["lead_over_sequence"] = ToJson(score.lead);
    row["worst_case_below_sequence"] = score.worst_case_lower;
  }
  return row;
}

// Returns a sentence on what answers.
std::string TuneIfWanted(const EvalFlags& flags, Model model, Experiment& experiment) {
  if (flags.no_tune || !experiment.training || model != Model::kShop) return "";
  Progress progress("Tuning  ");
  const Tuning tuning =
      TuneExperiment(experiment, [&](double fraction) { progress.Show(fraction); });
  return (tuning.adopted() ? fmt::format(" A scorer was tuned on the {} learnt from.",
                                         Counted(tuning.orders, "order"))
                           : " The formula answers. " + tuning.Refusal()) +
         (tuning.visit_scorer ? " Visitors with views have a scorer of their own." : "");
}

void PrintTables(const Results& results) {
  PrintOut(results.summary);
  for (const ResultTable& source : TablesOf(results)) {
    PrintOut("");
    PrintOut(source.caption);
    Table table(source.headings);
    for (const std::vector<std::string>& row : source.rows) table.Add(row);
    table.Print();
  }
}

}  // namespace

absl::Status Eval(const Session& session, const EvalFlags& flags) {
  OutputFile report(flags.report);
  if (!flags.report.empty()) RETURN_IF_ERROR(report.Open());
  ImportSummary summary(&flags.read);
  OrderSpool orders;
  ASSIGN_OR_RETURN(const Format format, ReadOrders(flags.files, summary, orders));
  const Model model = flags.model.value_or(format == Format::kPaths ? Model::kLinks : Model::kShop);
  // But for a replay, a report has line charts, so it needs more than one setting.
  std::vector<Method> methods = Methods(
      flags,
      Settings(flags, model,
               flags.sweep || (!flags.report.empty() && flags.protocol != Protocol::kReplay)));
  const Setting chosen = ChosenSetting(flags, model);
  const auto only_for_charts = [&](const Method& method) {
    return !flags.sweep && Setting(method.k, method.tau) != chosen;
  };
  // It would take most of the time.
  std::erase_if(methods, [&](const Method& method) {
    return method.algorithm == Algorithm::kRefined && only_for_charts(method);
  });
  for (const Method& method : methods) RETURN_IF_ERROR(CheckMethod(method));

  ASSIGN_OR_RETURN(const Dataset data, DatasetOf(flags, orders));
  Json json = {{"protocol", NameOf(kProtocolNames, flags.protocol)},
               {"model", NameOf(kModelNames, model)}};
  ASSIGN_OR_RETURN(Experiment experiment, SetUp(flags, data, model, json));
  const std::string answering = TuneIfWanted(flags, model, experiment);
  Results results{.title = fmt::format("RoseNets on {}", fmt::join(flags.files, ", ")),
                  .protocol = flags.protocol,
                  .setting = chosen};
  {
    Progress progress("Scoring ");
    results.scores = Evaluate(experiment, methods, flags.allow_repeats,
                              [&](double fraction) { progress.Show(fraction); });
  }
  results.summary = fmt::format(
      "Protocol {}{}, model {}: {} scored, on a graph of {} and {}.{}",
      NameOf(kProtocolNames, flags.protocol),
      json.contains("split") ? " at " + json["split"].get<std::string>() : "",
      NameOf(kModelNames, model),
      Counted(experiment.cases, experiment.replay ? "list" : "customer"),
      Counted(experiment.products, "product"), Counted(experiment.edges, "edge"), answering);
  if (!flags.report.empty()) {
    RETURN_IF_ERROR(report.Write(Report(results)));
    RETURN_IF_ERROR(report.Finish());
  }

  std::erase_if(results.scores, [&](const Score& score) { return only_for_charts(score.method); });
  json.update({{"customers", experiment.cases},
               {"products", experiment.products},
               {"edges", experiment.edges},
               {"trials", flags.trials},
               {"allow_repeats", flags.allow_repeats}});
  for (const Score& score : results.scores) json["results"].push_back(ToJson(score));
  if (session.json) {
    Print(json);
  } else {
    PrintTables(results);
  }
  return absl::OkStatus();
}

}  // namespace rosenets::cli
