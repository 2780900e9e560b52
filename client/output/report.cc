// The HTML page of an evaluation.
#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "fmt/format.h"

#include "client/output/html.h"
#include "client/output/results.h"

namespace rosenets::cli {
namespace {

constexpr std::string_view kEvalStyle = R"(
body { max-width: 1120px }
.charts { display: grid; grid-template-columns: repeat(auto-fit, minmax(260px, 1fr)); gap: 8px }
svg { width: 100%; max-width: 520px } svg text { font: 11px system-ui, sans-serif; fill: #444 }
.legend span { margin-right: 1.2em; white-space: nowrap } .legend b { font-size: 1.3em }
.scroll { max-height: 36em }
th, td { padding: 2px 12px; text-align: left }
th { position: sticky; top: 0; background: #f6f8fa } .number { text-align: right }
)";

// By Algorithm. Okabe and Ito's palette and two of Tol's, which colour-blind readers can tell
// apart.
constexpr std::array<std::string_view, kAlgorithmNames.size()> kColours = {
    "#d55e00", "#cc79a7", "#0072b2", "#777777", "#009e73",
    "#e69f00", "#56b4e9", "#000000", "#117733", "#aa4499"};

std::string_view ColourOf(Algorithm algorithm) { return kColours[static_cast<size_t>(algorithm)]; }

// RoseNets chooses the other kinds of list too, so their colours go by the kind.
std::string_view ColourOf(const Method& method) {
  constexpr auto kOfKinds = std::to_array({"#332288", "#999933", "#882255", "#44aa99"});
  return method.kind == ListKind::kForYou
             ? ColourOf(method.algorithm)
             : kOfKinds[static_cast<size_t>(method.kind) % kOfKinds.size()];
}

// The scores of one mode along k or tau, with the other fixed.
struct Sweep {
  std::string_view along;
  std::map<Algorithm, std::map<int, const Score*>> lines;
};

std::string Chart(const Sweep& sweep, Measure measure) {
  constexpr double kLeft = 44;
  constexpr double kRight = 310;
  constexpr double kTop = 26;
  constexpr double kBottom = 200;
  const std::map<int, const Score*>& points = sweep.lines.begin()->second;
  double highest = 0;
  for (const auto& [algorithm, line] : sweep.lines) {
    for (const auto& [at, score] : line)
      highest = std::max(highest, score->means[measure].value() + score->means[measure].margin());
  }
  const Axis axis(0, highest);
  const auto x = [&](int at) {
    return kLeft + (kRight - kLeft) * (at - points.begin()->first) /
                       (points.rbegin()->first - points.begin()->first);
  };
  const auto y = [&](double value) {
    return kBottom - (kBottom - kTop) * axis.Percent(std::max(value, 0.0)) / 100;
  };

  std::string svg =
      fmt::format(R"(<svg viewBox="0 0 320 236" role="img" aria-label="{0} by {1}">)"
                  R"(<text x="{2}" y="14" style="font-weight:600;font-size:12px">{0}</text>)"
                  R"(<text x="177" y="232" text-anchor="middle">{1}</text>)",
                  EscapeHtml(Heading(measure)), sweep.along, kLeft);
  for (int tick = 0; tick <= axis.last; ++tick) {
    svg += fmt::format(
        R"(<path d="M{0} {2:.1f}H{1}" stroke="#e3e6ea"/><text x="38" y="{2:.1f}" dy="4" text-anchor="end">{3:.4g}</text>)",
        kLeft, kRight, y(tick * axis.step), tick * axis.step);
  }
  for (const auto& [at, score] : points)
    svg += fmt::format(R"(<text x="{:.1f}" y="216" text-anchor="middle">{}</text>)", x(at), at);
  for (const auto& [algorithm, line] : sweep.lines) {
    std::string middle;
    std::string band;
    for (const auto& [at, score] : line) {
      const Mean& mean = score->means[measure];
      middle += fmt::format("{:.1f},{:.1f} ", x(at), y(mean.value()));
      band = fmt::format("{0:.1f},{1:.1f} {2} {0:.1f},{3:.1f}", x(at),
                         y(mean.value() - mean.margin()), band, y(mean.value() + mean.margin()));
    }
    svg += fmt::format(
        R"(<polygon points="{0}" fill="{2}" opacity=".1"/><polyline points="{1}" fill="none" stroke="{2}" stroke-width="1.8"/>)",
        band, middle, ColourOf(algorithm));
  }
  return svg + "</svg>\n";
}

std::string Charts(const Results& results) {
  std::map<std::tuple<Mode, std::optional<Page>, std::string_view, int>, Sweep> sweeps;
  for (const Score& score : results.scores) {
    const Method& method = score.method;
    if (method.kind != ListKind::kForYou) continue;
    sweeps[{method.mode, score.page, "k", method.tau}].lines[method.algorithm][method.k] = &score;
    sweeps[{method.mode, score.page, "tau", method.k}].lines[method.algorithm][method.tau] = &score;
  }
  std::vector<Measure> measures = HeadlineMeasures(results.protocol);
  measures.push_back(Measure::kWorstCase);
  std::string html;
  for (auto& [key, sweep] : sweeps) {
    const auto& [mode, page, along, fixed] = key;
    std::erase_if(sweep.lines, [](const auto& line) { return line.second.size() < 3; });
    if (sweep.lines.empty()) continue;
    sweep.along = along;
    html += fmt::format("<h2>Mode {}{}: by {}, with {} = {}</h2>\n<div class=\"legend\">",
                        NameOf(kModeNames, mode),
                        page ? fmt::format(", page {}", NameOfPage(*page)) : "", along,
                        along == "k" ? "tau" : "k", fixed);
    for (const auto& [algorithm, line] : sweep.lines) {
      html += fmt::format(R"(<span><b style="color:{}">&#9632;</b> {}</span> )",
                          ColourOf(algorithm), NameOf(kAlgorithmNames, algorithm));
    }
    html += "</div>\n<div class=\"charts\">";
    for (const Measure measure : measures) html += Chart(sweep, measure);
    html += "</div>\n";
  }
  return html;
}

struct Bar {
  std::string label;
  double value;
  std::string_view colour;
};

// From zero to the longest.
std::string Bars(std::string_view title, const std::vector<Bar>& bars) {
  constexpr double kLeft = 104;
  constexpr double kWidth = 170;
  constexpr size_t kStep = 22;
  const double longest = std::max(1e-9, std::ranges::max(bars, {}, &Bar::value).value);
  std::string svg = fmt::format(
      R"(<svg viewBox="0 0 320 {1}" role="img" aria-label="{0}"><text y="14" style="font-weight:600;font-size:12px">{0}</text>)",
      EscapeHtml(title), 30 + kStep * bars.size());
  for (size_t i = 0; i < bars.size(); ++i) {
    const double width = kWidth * bars[i].value / longest;
    svg += fmt::format(
        R"svg(<g transform="translate(0 {})"><text y="12">{}</text><rect x="{}" width="{:.1f}" height="16" fill="{}"/><text x="{:.1f}" y="12">{:.3f}</text></g>)svg",
        24 + kStep * i, EscapeHtml(bars[i].label), kLeft, width, bars[i].colour, kLeft + width + 4,
        bars[i].value);
  }
  return svg + "</svg>\n";
}

// At the setting that was asked for: hits by page, and the forecast beside the outcome.
std::string PageCharts(const Results& results) {
  std::map<std::optional<Page>, std::vector<Bar>> hits;
  std::string forecasts;
  const auto name_of = [](std::optional<Page> page) {
    return page ? NameOfPage(*page) : "all lists";
  };
  for (const Score& score : results.scores) {
    const Method& method = score.method;
    if (std::pair(method.k, method.tau) != results.setting) continue;
    const auto mean = [&](Measure measure) { return score.means[measure].value(); };
    const std::string_view colour = ColourOf(method);
    if (score.page)
      hits[score.page].push_back({std::string(RowName(method)), mean(Measure::kHits), colour});
    if (score.tuned_lists == 0 || method.algorithm != Algorithm::kRoseNets) continue;
    forecasts += Bars(name_of(score.page),
                      {{"forecast", mean(Measure::kForecast), "#aab2bb"},
                       {"hits", mean(Measure::kHits), colour},
                       {"forecast, τ gone", mean(Measure::kWorstCaseForecast), "#aab2bb"},
                       {"hits, τ gone", mean(Measure::kHitsAfterLikeliest), colour}});
  }
  std::string by_page;
  for (const auto& [page, bars] : hits) by_page += Bars(name_of(page), bars);
  const auto section = [](std::string_view heading, const std::string& charts) {
    return charts.empty()
               ? ""
               : fmt::format("<h2>{}</h2>\n<div class=\"charts\">{}</div>\n", heading, charts);
  };
  return section("Hits in a list, by page", by_page) +
         section("RoseNets' forecast against the outcome: whole, and without the tau likeliest",
                 forecasts);
}

std::string Html(const ResultTable& table) {
  const auto row = [&](const std::vector<std::string>& cells, std::string_view tag) {
    std::string html = "<tr>";
    for (size_t i = 0; i < cells.size(); ++i) {
      if (std::ranges::all_of(table.rows, [&](const auto& other) { return other[i].empty(); }))
        continue;
      const bool number = table.headings[i].starts_with('>');
      html += fmt::format("<{0}{1}>{2}</{0}>", tag, number ? R"( class="number")" : "",
                          EscapeHtml(cells[i].substr(number && tag == "th" ? 1 : 0)));
    }
    return html + "</tr>\n";
  };
  std::string html = fmt::format("<h2>{}</h2>\n<div class=\"scroll\"><table>\n{}",
                                 EscapeHtml(table.caption), row(table.headings, "th"));
  for (const std::vector<std::string>& cells : table.rows) html += row(cells, "td");
  return html + "</table></div>\n";
}

}  // namespace

std::string Report(const Results& results) {
  std::string html = fmt::format(
      "<p>{}</p>\n<p>A hit is a listed product that the "
      "customer went on to buy. &ldquo;Gone&rdquo; says which tau products were removed first. "
      "<i>frequency</i> lists best-sellers, <i>sequence</i> is plain greedy, and <i>top-k</i> "
      "takes the highest scores. Bands are 95% confidence intervals.</p>\n{}",
      EscapeHtml(results.summary), PageCharts(results) + Charts(results));
  for (const ResultTable& table : TablesOf(results)) html += Html(table);
  return HtmlPage(results.title, kEvalStyle, html);
}

}  // namespace rosenets::cli
