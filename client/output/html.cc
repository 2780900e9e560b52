#include "client/output/html.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_replace.h"
#include "fmt/format.h"

#include "core/base/text.h"

namespace rosenets::cli {
namespace {

constexpr std::string_view kHead = R"(<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #1f2328; background: #fff; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere }
h1 { font-size: 1.7em; margin: 0 } h2 { font-size: 1.2em; margin: 2em 0 .2em } p { margin: .5em 0 }
.scroll { overflow: auto } table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { white-space: nowrap; border-bottom: 1px solid #e3e6ea })";

double TickStep(double highest) {
  if (highest <= 0) return 1;
  const double power = std::pow(10, std::floor(std::log10(highest / 5)));
  for (const int factor : {1, 2, 5}) {
    if (5 * factor * power >= highest) return factor * power;
  }
  return 10 * power;
}

}  // namespace

std::string EscapeHtml(std::string_view text) {
  return absl::StrReplaceAll(Printable(text),
                             {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}});
}

std::string HtmlPage(std::string_view title, std::string_view style, std::string_view body) {
  return fmt::format("{0}{1}</style>\n<title>{2}</title>\n<h1>{2}</h1>\n{3}</html>\n", kHead, style,
                     EscapeHtml(title), body);
}

Axis::Axis(double lowest, double highest)
    : step(TickStep(std::max(highest, 0.0) - std::min(lowest, 0.0))),
      first(static_cast<int>(std::floor(std::min(lowest, 0.0) / step))),
      last(std::max(first + 1, static_cast<int>(std::ceil(std::max(highest, 0.0) / step)))) {}

}  // namespace rosenets::cli
