// An evaluation's results, laid out once for the terminal and the report alike.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/eval/evaluate.h"

namespace rosenets::cli {

struct Results {
  std::string title;
  std::string summary;  // What was learnt from, and who was scored.
  Protocol protocol = Protocol::kLeaveOneOut;
  std::pair<int, int> setting;  // The k and tau that were asked for; the scores may have others.
  std::vector<Score> scores;
};

struct ResultTable {
  std::string caption;
  std::vector<std::string> headings;  // As Table takes them.
  std::vector<std::vector<std::string>> rows;
};

std::vector<ResultTable> TablesOf(const Results& results);

// The measures that a protocol is judged by, and what to call each.
std::vector<Measure> HeadlineMeasures(Protocol protocol);
std::string Heading(Measure measure);

// Returns one self-contained HTML page with the tables and the charts.
std::string Report(const Results& results);

// The name of a method in a table: its algorithm or, unless it is the default, its kind of list.
std::string_view RowName(const Method& method);

}  // namespace rosenets::cli
