// What the CLI's HTML pages share.
#pragma once

#include <string>
#include <string_view>

namespace rosenets::cli {

// Makes any text safe in an element or a double-quoted attribute.
std::string EscapeHtml(std::string_view text);

// A whole page that loads nothing. `title` is text, `style` adds to the common CSS, and `body` is
// HTML.
std::string HtmlPage(std::string_view title, std::string_view style, std::string_view body);

// A chart's axis. It spans zero and both values in about five steps, of 1, 2 or 5 times a power of
// ten.
struct Axis {
  Axis(double lowest, double highest);

  double Percent(double value) const { return 100 * (value / step - first) / (last - first); }

  double step;
  int first;  // In steps.
  int last;
};

}  // namespace rosenets::cli
