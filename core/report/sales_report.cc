#include "core/report/sales_report.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "core/base/status_macros.h"

namespace rosenets {
namespace {

bool IsDated(const Order& order) { return DayOf(order) > 0; }

absl::CivilDay MondayOf(absl::Time time) {
  return absl::PrevWeekday(absl::ToCivilDay(time, absl::UTCTimeZone()) + 1, absl::Weekday::monday);
}

// Gives each return the price and the placement that it lacks, from the order's purchase of that
// product. Returns nothing for an order without returns.
std::optional<Order> WithDetailsOfReturns(const Order& order) {
  if (!HasReturn(order)) return std::nullopt;
  Order purchases;
  Order returns;
  for (const Line& line : order.lines)
    (line.quantity < 0 ? returns : purchases).lines.push_back(line);
  FillDetails(purchases, returns);
  Order completed = order;
  completed.lines = std::move(purchases.lines);
  completed.lines.insert(completed.lines.end(), returns.lines.begin(), returns.lines.end());
  return completed;
}

// Orders without a currency are chosen only if no order has one. They are often an old export, and
// would outnumber the orders that came with placements.
std::string CommonestCurrency(const std::map<std::string, uint64_t>& orders_by_currency) {
  const auto most = std::max_element(
      orders_by_currency.upper_bound(""), orders_by_currency.end(),
      [](const auto& one, const auto& other) { return one.second < other.second; });
  return most == orders_by_currency.end() ? "" : most->first;
}

}  // namespace

absl::Status SalesQuery::DefaultToExperiment(const ExperimentDays& served) {
  if (experiment.empty() || (since && until)) return absl::OkStatus();
  const auto found = served.periods.find(experiment);
  if (found == served.periods.end()) {
    const auto quoted = [](std::string* out, const auto& entry) {
      absl::StrAppend(out, "\"", entry.first, "\"");
    };
    return absl::FailedPreconditionError(absl::StrCat(
        "The server has served no experiment \"", experiment, "\". It knows ",
        served.periods.empty() ? "none" : absl::StrJoin(served.periods, ", ", quoted),
        ". If the shop split its visitors by this name itself, give both --since and --until."));
  }
  const auto start_of = [](int64_t day) { return absl::FromUnixSeconds(day * 86'400); };
  if (!since) since = start_of(found->second.first);
  if (!until) until = start_of(int64_t{found->second.last} + 1);
  if (since < until) return absl::OkStatus();
  return absl::FailedPreconditionError(
      "The experiment was not served in that period. Leave out --since and --until.");
}

SalesReporter::SalesReporter(SalesQuery query, PlacementRanker placements)
    : query_(std::move(query)), placements_(std::move(placements)), units_(query_.experiment) {}

void SalesReporter::Add(const Order& order) {
  if (pass_ == 0) return Survey(order);
  if (order.cancelled || !InPeriod(order)) return;
  const std::optional<Order> completed = WithDetailsOfReturns(order);
  const Order& counted = completed ? *completed : order;
  if (pass_ == 1) Sum(counted);
  if (order.currency == report_.currency) placements_.Add(counted);
}

bool SalesReporter::FinishPass() {
  if (pass_++ == 0) {
    FinishSurvey();
    return false;
  }
  if (!placements_.FinishPass()) return false;
  report_.placements = placements_.ranking();
  if (report_.experiment) report_.experiment->groups = units_.Compare();
  return true;
}

double SalesReporter::Progress(double of_pass) const {
  constexpr double kSurvey = 0.4;
  return pass_ == 0 ? kSurvey * of_pass : std::lerp(kSurvey, 1.0, placements_.Progress(of_pass));
}

bool SalesReporter::InPeriod(const Order& order) const {
  if (!IsDated(order)) return !query_.since && !query_.until;
  return *order.time >= query_.since.value_or(absl::InfinitePast()) &&
         *order.time < query_.until.value_or(absl::InfiniteFuture());
}

void SalesReporter::Survey(const Order& order) {
  if (!order.cancelled && !IsDated(order)) ++report_.undated_orders;
  if (!InPeriod(order)) return;
  ++(order.cancelled ? report_.cancelled_orders : orders_by_currency_[order.currency]);
  if (order.cancelled || !IsDated(order)) return;
  const absl::Time time = *order.time;
  report_.first_order = std::min(time, report_.first_order.value_or(time));
  report_.last_order = std::max(time, report_.last_order.value_or(time));
  has_visitors_ |= !order.visitor_id.empty();
}

void SalesReporter::FinishSurvey() {
  report_.currency = query_.currency.value_or(CommonestCurrency(orders_by_currency_));
  report_.other_currencies = std::move(orders_by_currency_);
  report_.other_currencies.erase(report_.currency);
  if (!query_.experiment.empty())
    report_.experiment = {.by_visitor = has_visitors_,
                          .since = query_.since.value_or(absl::UnixEpoch())};
}

void SalesReporter::Sum(const Order& order) {
  SalesSum all;
  SalesSum attributed;
  uint64_t unpriced = 0;
  for (const Line& line : order.lines) {
    all.AddLine(line);
    if (!line.placement.empty()) attributed.AddLine(line);
    if (line.quantity != 0 && !line.price && !line.total) ++unpriced;
  }
  const bool in_currency = order.currency == report_.currency;
  if (in_currency) {
    report_.total += all;
    report_.attributed += attributed;
    report_.unpriced_lines += unpriced;
    if (all.orders == 0 && HasReturn(order)) ++report_.returns;
  }
  if (!IsDated(order)) return;
  if (in_currency) {
    SalesReport::Week& week = report_.weeks[MondayOf(*order.time)];
    week.revenue += all.revenue;
    week.attributed_revenue += attributed.revenue;
  }
  if (!report_.experiment) return;
  const std::string& unit = report_.experiment->by_visitor ? order.visitor_id : order.customer_id;
  if (unit.empty()) {
    ++report_.experiment->orders_without_unit;
  } else {
    units_.Add(unit, all.orders, all.revenue, order.currency);
  }
}

}  // namespace rosenets
