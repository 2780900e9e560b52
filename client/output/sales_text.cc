#include "client/output/sales_text.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "absl/time/time.h"
#include "fmt/format.h"

#include "client/output/terminal.h"
#include "core/report/experiment.h"
#include "core/shop/money.h"

namespace rosenets::cli {
namespace {

using google::protobuf::Timestamp;

constexpr int64_t kSecondsInDay = 86'400;

std::string UtcText(int64_t seconds, bool with_time) {
  return absl::FormatTime(with_time ? "%Y-%m-%d %H:%M:%S" : "%Y-%m-%d",
                          absl::FromUnixSeconds(seconds), absl::UTCTimeZone());
}

// `since` is null for a period that starts with the first order.
std::string PeriodFrom(const Timestamp* since, const v1::SalesReport& report) {
  std::optional<std::string> from;
  std::optional<std::string> to;
  if (report.has_first_order_time()) {
    from = UtcText(report.first_order_time().seconds(), false);
    to = UtcText(report.last_order_time().seconds(), false);
  }
  if (since != nullptr) from = UtcText(since->seconds(), since->seconds() % kSecondsInDay != 0);
  if (report.has_until()) {
    const int64_t end = report.until().seconds();
    to = end % kSecondsInDay == 0 ? UtcText(end - 1, false) : UtcText(end, true);
  }
  if (from && to) return fmt::format("{} to {}, UTC", *from, *to);
  if (from) return fmt::format("{} onwards, UTC", *from);
  return to ? fmt::format("up to {}, UTC", *to) : "all time";
}

std::string OtherCurrenciesNote(const v1::SalesReport& report) {
  constexpr size_t kNamed = 5;
  std::vector<std::string> parts;
  uint64_t more = 0;
  for (const v1::CurrencyOrders& other : report.other_currencies()) {
    if (parts.size() == kNamed) {
      more += other.orders();
    } else {
      parts.push_back(Counted(other.orders(), "order") + (other.currency().empty()
                                                              ? " without a currency"
                                                              : " in " + other.currency()));
    }
  }
  if (more > 0) parts.push_back(Counted(more, "order") + " in further currencies");
  const std::string& largest = report.other_currencies(0).currency();
  return fmt::format("Currencies are never added together. Left out: {}. See --currency {}.",
                     Listed(parts), largest.empty() ? "none" : largest);
}

void PrintPlacements(const v1::SalesReport& report) {
  // The names come last, so that a long one does not push the figures off the screen.
  Table table({">revenue", ">share", ">orders", ">units", "placement"});
  for (const v1::PlacementSales& sales : report.placements()) {
    table.Add({RoundedAmount(sales.revenue(), report.currency()), ShareText(sales),
               Grouped(sales.orders()), GroupedDecimal(std::to_string(sales.units())),
               sales.placement()});
  }
  table.Print();
}

void PrintExperiment(const v1::SalesReport& report) {
  const v1::ExperimentResult& experiment = report.experiment();
  PrintOut(fmt::format("Experiment {}, by {}: {}", experiment.name(), experiment.unit(),
                       ExperimentPeriod(report)));
  PrintOut("");
  Table table({"measure", ">treatment", ">control", ">lift", ">95% interval"});
  for (const v1::ExperimentMeasure& measure : MeasuresOf(experiment)) {
    table.Add({measure.measure(), SumText(measure, measure.treatment()),
               SumText(measure, measure.control()),
               measure.has_lift() ? LiftText(measure.lift()) : "", IntervalText(measure)});
  }
  table.Print();
  PrintOut("");
  for (const std::string& note : ExperimentNotes(report)) PrintOut(note);
  PrintOut(VerdictSentence(report));
}

}  // namespace

std::string GroupedDecimal(std::string decimal) {
  const size_t first = decimal.starts_with('-') ? 1 : 0;
  for (size_t end = std::min(decimal.find('.'), decimal.size()); end > first + 3;)
    decimal.insert(end -= 3, 1, ',');
  return decimal;
}

std::string RoundedAmount(const std::string& decimal, const std::string& currency) {
  const size_t point = std::min(decimal.find('.'), decimal.size());
  const size_t decimals = DecimalsOf(currency);
  std::string text = "0" + decimal.substr(decimal.starts_with('-') ? 1 : 0) +
                     (point == decimal.size() ? "." : "") + "0000";
  const size_t end = text.find('.') + 1 + decimals;
  bool carry = text[end] >= '5';
  text.resize(decimals == 0 ? end - 1 : end);
  for (auto digit = text.rbegin(); carry; ++digit) {
    if (*digit == '.') continue;
    carry = *digit == '9';
    *digit = carry ? '0' : static_cast<char>(*digit + 1);
  }
  const bool negative =
      decimal.starts_with('-') && text.find_first_not_of("0.") != std::string::npos;
  return GroupedDecimal((negative ? "-" : "") + text.substr(text[0] == '0' ? 1 : 0));
}

std::string AmountIn(const std::string& currency, const std::string& decimal) {
  return RoundedAmount(decimal, currency) + (currency.empty() ? "" : " " + currency);
}

std::vector<v1::ExperimentMeasure> MeasuresOf(const v1::ExperimentResult& experiment) {
  std::vector<v1::ExperimentMeasure> measures(experiment.measures().begin(),
                                              experiment.measures().end());
  if (experiment.revenues().empty()) return measures;
  measures.pop_back();
  measures.insert(measures.end(), experiment.revenues().begin(), experiment.revenues().end());
  return measures;
}

std::string SumText(const v1::ExperimentMeasure& measure, const std::string& sum) {
  return measure.measure() == "revenue" ? AmountIn(measure.currency(), sum) : GroupedDecimal(sum);
}

std::string ShareText(const v1::PlacementSales& sales) {
  return sales.has_share() ? fmt::format("{:.1f}%", 100 * sales.share()) : "";
}

std::string LiftText(double lift) { return fmt::format("{:+.1f}%", 100 * lift); }

std::string IntervalText(const v1::ExperimentMeasure& measure) {
  return measure.has_low() ? LiftText(measure.low()) + " to " + LiftText(measure.high()) : "";
}

std::string SalesPeriod(const v1::SalesReport& report) {
  return PeriodFrom(report.has_since() ? &report.since() : nullptr, report);
}

std::string AttributionSentence(const v1::SalesReport& report) {
  if (report.placements().empty()) {
    return "No order line in this report has a placement. To see what each list sells, have the "
           "storefront pass the list's name through checkout.";
  }
  return "These figures show where sales came from. They are not extra sales, because customers "
         "might have bought the same without a list. Only an experiment can tell.";
}

std::vector<std::string> SalesNotes(const v1::SalesReport& report) {
  std::vector<std::string> notes;
  if (report.other_placement_count() > 0) {
    const v1::PlacementSales& rest = report.other_placements();
    notes.push_back(fmt::format("Not listed: {}, with {} and {} units in all.",
                                Counted(report.other_placement_count(), "smaller placement"),
                                AmountIn(report.currency(), rest.revenue()),
                                GroupedDecimal(std::to_string(rest.units()))));
  }
  if (report.returns() > 0) {
    notes.push_back(fmt::format("Returns are subtracted, including {} with nothing but returns.",
                                Counted(report.returns(), "further order")));
  }
  if (report.cancelled_orders() > 0)
    notes.push_back(
        fmt::format("Left out: {}.", Counted(report.cancelled_orders(), "cancelled order")));
  if (!report.other_currencies().empty()) notes.push_back(OtherCurrenciesNote(report));
  if (report.currency().empty() && report.orders() > 0)
    notes.emplace_back("These orders name no currency, so their prices are added as they are.");
  if (report.unpriced_lines() > 0) {
    notes.push_back(fmt::format("Revenue leaves out {} without a price.",
                                Counted(report.unpriced_lines(), "order line")));
  }
  if (report.undated_orders() > 0) {
    notes.push_back(fmt::format("{} {} without a date.",
                                report.has_since() || report.has_until()
                                    ? "Left out:"
                                    : "No week and no experiment includes the",
                                Counted(report.undated_orders(), "order")));
  }
  return notes;
}

std::string ExperimentPeriod(const v1::SalesReport& report) {
  return PeriodFrom(&report.experiment().since(), report);
}

std::string VerdictSentence(const v1::SalesReport& report) {
  const v1::ExperimentResult& experiment = report.experiment();
  const std::vector<v1::ExperimentMeasure> measures = MeasuresOf(experiment);
  if (experiment.verdict() == "mixed") {
    std::vector<std::string> gains;
    for (const v1::ExperimentMeasure& revenue : experiment.revenues())
      gains.push_back(fmt::format("{} against {}", SumText(revenue, revenue.treatment()),
                                  SumText(revenue, revenue.control())));
    return fmt::format(
        "The currencies disagree, so there is no verdict. Compared with the control, the lists "
        "earned {}.",
        Listed(gains));
  }
  const auto measure = std::ranges::find_if(measures, [&](const v1::ExperimentMeasure& one) {
    return one.measure() == experiment.verdict_measure() &&
           one.currency() == experiment.verdict_currency();
  });
  if (measure == measures.end() || !measure->has_low()) {
    return fmt::format(
        "It is too early to tell: with fewer than {} buyers in a group, there is no interval, and "
        "this much data cannot show a difference of any size.",
        kMinBuyersForInterval);
  }
  // The margin is that of a gain. A loss of the same ratio is a smaller percentage.
  const double margin =
      measure->margin() / (experiment.verdict() == "worse" ? 1 + measure->margin() : 1);
  const std::string limit =
      fmt::format("this much data cannot show a difference of less than about {:.{}f}%",
                  100 * margin, margin < 0.1 ? 1 : 0);
  const bool better = experiment.verdict() == "better";
  if (!better && experiment.verdict() != "worse") {
    return fmt::format("It is too early to tell: the difference in {} may be chance, and {}.",
                       measure->measure(), limit);
  }
  return fmt::format(
      "The lists did {} than the control, with an estimated {:.1f}% {} {}; {}.",
      experiment.verdict(), 100 * std::abs(measure->lift()),
      better                            ? "more"
      : measure->measure() == "revenue" ? "less"
                                        : "fewer",
      measure->measure() + (measure->currency().empty() || experiment.revenues_size() == 1
                                ? ""
                                : " in " + measure->currency()),
      limit);
}

std::vector<std::string> ExperimentNotes(const v1::SalesReport& report) {
  const v1::ExperimentResult& experiment = report.experiment();
  std::vector<std::string> notes;
  if (experiment.orders_without_unit() > 0) {
    notes.push_back(fmt::format("Left out: {} without a {} id.",
                                Counted(experiment.orders_without_unit(), "order"),
                                experiment.unit()));
  }

  if (experiment.revenue_cap() != FormatMoney(0)) {
    notes.push_back(fmt::format(
        "A buyer's revenue counts up to {}, the 99th percentile, so that a few large orders do not "
        "decide.",
        AmountIn(report.currency(), experiment.revenue_cap())));
  }
  if (experiment.verdict_measure() != "revenue") {
    notes.push_back(fmt::format(
        "Revenue has no interval, because a group has fewer than {} buyers with revenue.",
        kMinBuyersForInterval));
  }
  return notes;
}

void PrintSalesReport(const v1::SalesReport& report) {
  PrintOut("Sales: " + SalesPeriod(report));
  PrintOut("");
  Table totals({"", ">revenue", ">share", ">orders", ">units"});
  totals.Add({"all sales", AmountIn(report.currency(), report.revenue()), "",
              Grouped(report.orders()), GroupedDecimal(std::to_string(report.units()))});
  const v1::PlacementSales& attributed = report.attributed();
  totals.Add({"added from a list", AmountIn(report.currency(), attributed.revenue()),
              ShareText(attributed), Grouped(attributed.orders()),
              GroupedDecimal(std::to_string(attributed.units()))});
  totals.Print();
  PrintOut("");
  if (!report.placements().empty()) {
    PrintPlacements(report);
    PrintOut("");
  }
  PrintOut(AttributionSentence(report));
  for (const std::string& note : SalesNotes(report)) PrintOut(note);
  if (!report.has_experiment()) return;
  PrintOut("");
  PrintExperiment(report);
}

Json SalesJson(const v1::SalesReport& report) {
  Json json = ToJson(report);
  if (!report.has_experiment()) return json;
  // Only money stays a string.
  for (Json& measure : json["experiment"]["measures"]) {
    if (measure["measure"] == "revenue") continue;
    for (const char* group : {"treatment", "control"})
      measure[group] = Json::parse(measure[group].get<std::string>());
  }
  json["experiment"]["summary"] = VerdictSentence(report);
  return json;
}

}  // namespace rosenets::cli
