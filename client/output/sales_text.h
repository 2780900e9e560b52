// A sales report in words, for the terminal and the HTML page alike. Nothing here is escaped.
#pragma once

#include <string>
#include <vector>

#include "client/output/json.h"
#include "rosenets/v1/admin.pb.h"

namespace rosenets::cli {

// Groups the digits of a decimal string, as in -1,234.50. It never rounds.
std::string GroupedDecimal(std::string decimal);
// "1,234.50": grouped, and rounded to the currency's usual decimals.
std::string RoundedAmount(const std::string& decimal, const std::string& currency);
// "1,234.50 EUR".
std::string AmountIn(const std::string& currency, const std::string& decimal);
// "12.3%". Empty without revenue.
std::string ShareText(const v1::PlacementSales& sales);
// "+12.3%".
std::string LiftText(double lift);
// "+1.0% to +24.7%". Empty without an interval.
std::string IntervalText(const v1::ExperimentMeasure& measure);

// "2025-01-01 to 2025-03-31, UTC".
std::string SalesPeriod(const v1::SalesReport& report);
// What the placements' sales do and do not show or, if there are none, how to get them.
std::string AttributionSentence(const v1::SalesReport& report);
// What was left out or could not be counted.
std::vector<std::string> SalesNotes(const v1::SalesReport& report);

// These need a report with an experiment.
// Buyers, orders, and the revenue in each currency.
std::vector<v1::ExperimentMeasure> MeasuresOf(const v1::ExperimentResult& experiment);
// One group's sum of the measure: a count or an amount.
std::string SumText(const v1::ExperimentMeasure& measure, const std::string& sum);
std::string ExperimentPeriod(const v1::SalesReport& report);
// Better, worse or too early to tell, and how small a difference this much data could show.
std::string VerdictSentence(const v1::SalesReport& report);
std::vector<std::string> ExperimentNotes(const v1::SalesReport& report);

void PrintSalesReport(const v1::SalesReport& report);
Json SalesJson(const v1::SalesReport& report);

}  // namespace rosenets::cli
