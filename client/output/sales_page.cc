// The charts place their marks by percentages and have no viewBox, so that their text keeps its
// size on a phone.
#include "client/output/sales_page.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/time/civil_time.h"
#include "fmt/format.h"

#include "client/output/html.h"
#include "client/output/sales_text.h"
#include "client/output/terminal.h"

namespace rosenets::cli {
namespace {

constexpr std::string_view kSalesStyle = R"(
body { max-width: 820px }
.quiet, .notes, th, summary { color: #57606a; font-size: .9em } .notes { padding-left: 1.2em }
.cards { display: flex; flex-wrap: wrap; gap: 12px; margin: 1.2em 0 }
.cards div { flex: 1 1 220px; background: #f6f8fa; border-radius: 8px; padding: 12px 16px }
.cards b { display: block; font-size: 1.5em }
.verdict { font-size: 1.1em; background: #f6f8fa; border-left: 5px solid #8c959f; padding: 10px 16px; margin: 1em 0 }
.verdict.better { border-color: #007a5a } .verdict.worse { border-color: #c2410c }
svg { display: block; width: 100%; overflow: visible } svg text { font-size: 12px; fill: #57606a }
.all { fill: #c5ccd3; color: #c5ccd3 } .listed { fill: #0072b2; color: #0072b2 }
.grid { stroke: #e3e6ea } .zero { stroke: #57606a }
.range { stroke: #8c959f; stroke-width: 8 } .range.better { stroke: #007a5a } .range.worse { stroke: #c2410c }
.weeks { padding-left: 44px } .measure { margin: 1em 0 } .measure p { margin: 0 } .measure svg { margin: 4px 6%; width: 88% }
table { width: 100% }
th, td { padding: 6px 0 6px 14px; text-align: right; vertical-align: top }
th:first-child, td:first-child { padding-left: 0; text-align: left; white-space: normal; width: 50%; min-width: 6em }
summary { cursor: pointer; margin: .6em 0 }
@media (max-width: 480px) { table { font-size: .85em } th, td { padding-left: 8px } }
)";

// Only for drawing.
double Approximately(const std::string& decimal) {
  double value = 0;
  return absl::SimpleAtod(decimal, &value) ? value : 0;
}

std::string TickLabel(double value) {
  for (const auto& [unit, suffix] : {std::pair(1e9, "bn"), {1e6, "m"}, {1e3, "k"}}) {
    if (std::abs(value) >= unit) return fmt::format("{:g}{}", value / unit, suffix);
  }
  return fmt::format("{:g}", value);
}

std::string NoteList(const std::vector<std::string>& notes) {
  std::string html;
  for (const std::string& note : notes) html += "<li>" + EscapeHtml(note) + "</li>\n";
  return html.empty() ? "" : "<ul class=\"notes\">\n" + html + "</ul>\n";
}

std::string Cards(const v1::SalesReport& report) {
  const v1::PlacementSales& attributed = report.attributed();
  return fmt::format(
      "<div class=\"cards\"><div>All sales<b>{}</b>{}</div>\n"
      "<div>Of that, added to the cart from a list<b>{}</b>{}{}</div></div>\n<p>{}</p>\n",
      EscapeHtml(AmountIn(report.currency(), report.revenue())), Counted(report.orders(), "order"),
      EscapeHtml(AmountIn(report.currency(), attributed.revenue())),
      attributed.has_share() ? ShareText(attributed) + " of all sales, in " : "",
      Counted(attributed.orders(), "order"), EscapeHtml(AttributionSentence(report)));
}

std::string IntervalChart(const v1::ExperimentMeasure& measure, const Axis& axis) {
  std::string svg = fmt::format(R"(<svg height="44" role="img" aria-label="The lift in {}: {}">)",
                                EscapeHtml(measure.measure()), IntervalText(measure));
  for (int tick = axis.first; tick <= axis.last; ++tick) {
    svg += fmt::format(
        R"(<line class="{1}" x1="{0:.2f}%" x2="{0:.2f}%" y2="28"/><text x="{0:.2f}%" y="42" text-anchor="middle">{2}</text>)",
        axis.Percent(tick * axis.step), tick == 0 ? "zero" : "grid",
        tick == 0 ? "0" : fmt::format("{:+g}%", 100 * tick * axis.step));
  }
  const char* side = measure.low() > 0 ? " better" : measure.high() < 0 ? " worse" : "";
  return svg +
         fmt::format(
             R"(<line class="range{}" x1="{:.2f}%" x2="{:.2f}%" y1="14" y2="14"/><circle cx="{:.2f}%" cy="14" r="7" fill="#1f2328" stroke="#fff" stroke-width="2"/></svg>)",
             side, axis.Percent(measure.low()), axis.Percent(measure.high()),
             axis.Percent(measure.lift()));
}

std::string ExperimentSection(const v1::SalesReport& report) {
  const v1::ExperimentResult& experiment = report.experiment();
  std::string html = fmt::format(
      "<h2>Did the lists sell more?</h2>\n<p class=\"quiet\">Experiment <bdi>{}</bdi>: {}. Half of "
      "all {}s got the lists. The other half, the control, got best-sellers or the shop's own "
      "choice.</p>\n<p class=\"verdict {}\">{}</p>\n",
      EscapeHtml(experiment.name()), ExperimentPeriod(report), EscapeHtml(experiment.unit()),
      EscapeHtml(experiment.verdict()), EscapeHtml(VerdictSentence(report)));
  double lowest = 0;
  double highest = 0;
  for (const v1::ExperimentMeasure& measure : MeasuresOf(experiment)) {
    lowest = std::min(lowest, measure.low());
    highest = std::max(highest, measure.high());
  }
  for (const v1::ExperimentMeasure& measure : MeasuresOf(experiment)) {
    const auto figure = [&](const std::string& sum) { return EscapeHtml(SumText(measure, sum)); };
    html += fmt::format(
        "<div class=\"measure\"><p><b style=\"text-transform:capitalize\">{} {}</b> {}</p>\n"
        "<p class=\"quiet\">{} with the lists, and {} in the control</p>\n{}</div>\n",
        EscapeHtml(measure.measure()), measure.has_lift() ? LiftText(measure.lift()) : "",
        measure.has_low() ? "(" + IntervalText(measure) + ")" : "(no interval)",
        figure(measure.treatment()), figure(measure.control()),
        measure.has_low() ? IntervalChart(measure, {lowest, highest}) : "");
  }
  std::vector<std::string> notes = ExperimentNotes(report);
  if (lowest < highest) {
    notes.insert(notes.begin(),
                 "The dot is the measured difference, and the bar is its 95% confidence interval. "
                 "If the bar crosses zero, the difference may be chance.");
  }
  return html + NoteList(notes);
}

std::string WeekChart(const v1::SalesReport& report) {
  constexpr double kHeight = 200;
  double lowest = 0;
  double highest = 0;
  std::vector<absl::CivilDay> mondays;
  for (const v1::WeekSales& week : report.weeks()) {
    const double all = Approximately(week.revenue());
    const double listed = Approximately(week.attributed_revenue());
    lowest = std::min({lowest, all, listed});
    highest = std::max({highest, all, listed});
    absl::ParseCivilTime(week.week(), &mondays.emplace_back());
  }
  if (lowest == highest) return "";
  const Axis axis(lowest, highest);
  const auto y = [&](double value) { return 8 + kHeight * (1 - axis.Percent(value) / 100); };
  std::string svg = R"(<svg height="232" role="img" aria-label="Sales by week">)";
  for (int tick = axis.first; tick <= axis.last; ++tick) {
    svg += fmt::format(
        R"(<line class="{1}" x2="100%" y1="{0:.1f}" y2="{0:.1f}"/><text x="-6" y="{0:.1f}" dy="4" text-anchor="end">{2}</text>)",
        y(tick * axis.step), tick == 0 ? "zero" : "grid", TickLabel(tick * axis.step));
  }
  const int64_t weeks = (mondays.back() - mondays.front()) / 7 + 1;
  const double slot = 100.0 / weeks;
  const double width = std::min(0.8 * slot, 12.0);
  const auto middle = [&](int64_t week) { return (week + 0.5) * slot; };
  for (int i = 0; i < report.weeks_size(); ++i) {
    const v1::WeekSales& week = report.weeks(i);
    for (const auto& [style, amount] :
         {std::pair("all", &week.revenue()), {"listed", &week.attributed_revenue()}}) {
      const double end = y(Approximately(*amount));
      svg += fmt::format(
          R"(<rect class="{}" x="{:.3f}%" width="{:.3f}%" y="{:.1f}" height="{:.1f}"><title>{}: {}</title></rect>)",
          style, middle((mondays[i] - mondays.front()) / 7) - width / 2, width, std::min(end, y(0)),
          std::abs(end - y(0)), EscapeHtml(week.week()),
          EscapeHtml(AmountIn(report.currency(), *amount)));
    }
  }
  // Three dates fit on a phone.
  for (const int64_t week : std::set{weeks / 6, weeks / 2, weeks * 5 / 6}) {
    svg += fmt::format(R"(<text x="{:.2f}%" y="226" text-anchor="middle">{}</text>)", middle(week),
                       absl::FormatCivilTime(mondays.front() + 7 * week));
  }
  return R"(<p class="quiet"><span class="all">&#9632;</span> All sales &ensp; <span class="listed">&#9632;</span> Added from a list</p><div class="weeks">)" +
         svg + "</svg></div>\n";
}

std::string WeekSection(const v1::SalesReport& report) {
  const std::string chart = WeekChart(report);
  if (chart.empty()) return "";
  std::string rows;
  for (const v1::WeekSales& week : report.weeks()) {
    rows += fmt::format("<tr><td>{}</td><td>{}</td><td>{}</td></tr>\n", EscapeHtml(week.week()),
                        EscapeHtml(RoundedAmount(week.revenue(), report.currency())),
                        EscapeHtml(RoundedAmount(week.attributed_revenue(), report.currency())));
  }
  return fmt::format(
      "<h2>Sales by week</h2>\n{}<details><summary>Each week's figures</summary>"
      "<div class=\"scroll\"><table>\n<tr><th>Week from Monday</th><th>All sales</th><th>From a "
      "list</th></tr>\n{}</table></div></details>\n",
      chart, rows);
}

std::string PlacementTable(const v1::SalesReport& report, int begin, int end) {
  const double largest = Approximately(report.placements(0).revenue());
  std::string html =
      "<div class=\"scroll\"><table>\n<tr><th>Placement</th><th>Revenue</th><th>Share</th>"
      "<th>Orders</th><th>Units</th></tr>\n";
  for (int i = begin; i < end; ++i) {
    const v1::PlacementSales& sales = report.placements(i);
    const double revenue = Approximately(sales.revenue());
    html += fmt::format(
        R"(<tr><td><bdi>{}</bdi><svg height="10" aria-hidden="true"><rect class="listed" width="{:.2f}%" height="10" rx="2"/></svg></td><td>{}</td><td>{}</td><td>{}</td><td>{}</td></tr>)"
        "\n",
        EscapeHtml(sales.placement()), revenue > 0 ? 100 * revenue / largest : 0,
        EscapeHtml(RoundedAmount(sales.revenue(), report.currency())), ShareText(sales),
        Grouped(sales.orders()), GroupedDecimal(std::to_string(sales.units())));
  }
  return html + "</table></div>\n";
}

std::string PlacementSection(const v1::SalesReport& report) {
  constexpr int kUnfolded = 15;
  const int count = report.placements_size();
  if (count == 0) return "";
  std::string html =
      "<h2>Sales by placement</h2>\n<p class=\"quiet\">A placement is the list from which a "
      "product was added to the cart. Its share is of all sales.</p>\n" +
      PlacementTable(report, 0, std::min(count, kUnfolded));
  if (count <= kUnfolded) return html;
  return html + fmt::format("<details><summary>{}</summary>\n{}</details>\n",
                            Counted(count - kUnfolded, "more placement"),
                            PlacementTable(report, kUnfolded, count));
}

}  // namespace

std::string SalesPage(const v1::SalesReport& report) {
  const std::string notes = NoteList(SalesNotes(report));
  return HtmlPage(
      "Sales report", kSalesStyle,
      fmt::format("<p class=\"quiet\">{}</p>\n{}{}{}{}{}", SalesPeriod(report), Cards(report),
                  report.has_experiment() ? ExperimentSection(report) : "", WeekSection(report),
                  PlacementSection(report), notes.empty() ? "" : "<h2>Notes</h2>\n" + notes));
}

}  // namespace rosenets::cli
