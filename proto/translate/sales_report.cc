#include "proto/translate/sales_report.h"

#include <algorithm>
#include <functional>
#include <vector>

#include "absl/strings/ascii.h"
#include "fmt/format.h"
#include "google/protobuf/util/time_util.h"

#include "core/base/status_macros.h"
#include "core/shop/limits.h"
#include "core/shop/money.h"
#include "proto/translate/records.h"

namespace rosenets {
namespace {

absl::StatusOr<absl::Time> ToBound(const char* field, const google::protobuf::Timestamp& time) {
  using google::protobuf::util::TimeUtil;
  if (time.seconds() < TimeUtil::kTimestampMinSeconds ||
      time.seconds() > TimeUtil::kTimestampMaxSeconds || time.nanos() < 0 ||
      time.nanos() > 999'999'999) {
    return absl::InvalidArgumentError(
        fmt::format("{} is not a valid time. Give one in the years 1 to 9999.", field));
  }
  return absl::FromUnixSeconds(time.seconds()) + absl::Nanoseconds(time.nanos());
}

v1::PlacementSales ToMessage(const std::string& placement, const SalesSum& sales,
                             const SalesSum& total) {
  v1::PlacementSales message;
  message.set_placement(placement);
  message.set_orders(sales.orders);
  message.set_units(sales.units);
  message.set_revenue(FormatMoney(sales.revenue));
  if (total.revenue > 0)
    message.set_share(static_cast<double>(sales.revenue) / static_cast<double>(total.revenue));
  return message;
}

std::string FormatCount(absl::int128 count) { return std::to_string(static_cast<uint64_t>(count)); }

v1::ExperimentMeasure ToMessage(const char* measure, const GroupSums& sums,
                                std::string (*format)(absl::int128)) {
  v1::ExperimentMeasure message;
  message.set_measure(measure);
  message.set_treatment(format(sums.treatment));
  message.set_control(format(sums.control));
  if (sums.lift) message.set_lift(*sums.lift);
  if (sums.interval) {
    message.set_low(sums.interval->low);
    message.set_high(sums.interval->high);
    message.set_margin(sums.interval->margin);
  }
  return message;
}

v1::ExperimentMeasure ToMessage(const GroupRevenue& revenue) {
  v1::ExperimentMeasure message = ToMessage("revenue", revenue.sums, FormatMoney);
  message.set_currency(revenue.currency);
  return message;
}

v1::ExperimentResult ToMessage(const std::string& name, const ExperimentReport& experiment,
                               const std::string& currency) {
  const GroupComparison& groups = experiment.groups;
  v1::ExperimentResult message;
  message.set_name(name);
  message.set_unit(experiment.by_visitor ? "visitor" : "customer");
  Fill(experiment.since, *message.mutable_since());
  message.set_orders_without_unit(experiment.orders_without_unit);
  *message.add_measures() = ToMessage("buyers", groups.buyers, FormatCount);
  *message.add_measures() = ToMessage("orders", groups.orders, FormatCount);
  *message.add_measures() = ToMessage(groups.RevenueIn(currency));
  message.set_revenue_cap(FormatMoney(groups.RevenueIn(currency).cap));
  for (const GroupRevenue& revenue : groups.revenues) *message.add_revenues() = ToMessage(revenue);
  message.set_verdict(std::string(NameOf(kExperimentVerdictNames, groups.verdict())));
  const GroupRevenue* deciding = groups.deciding_revenue();
  message.set_verdict_measure(deciding != nullptr ? "revenue" : "orders");
  if (deciding != nullptr) message.set_verdict_currency(deciding->currency);
  return message;
}

void AddOtherCurrencies(const SalesReport& report, v1::SalesReport& message) {
  std::vector<std::pair<std::string, uint64_t>> others(report.other_currencies.begin(),
                                                       report.other_currencies.end());
  std::ranges::stable_sort(others, std::greater(), [](const auto& other) { return other.second; });
  for (const auto& [currency, orders] : others) {
    v1::CurrencyOrders& other = *message.add_other_currencies();
    other.set_currency(currency);
    other.set_orders(orders);
  }
}

}  // namespace

absl::StatusOr<SalesQuery> ToQuery(const v1::GetSalesReportRequest& request) {
  RETURN_IF_ERROR(CheckLimit("experiment", request.experiment().size(), kMaxIdBytes, "bytes"));
  SalesQuery query{.experiment = request.experiment()};
  if (request.has_since()) {
    ASSIGN_OR_RETURN(query.since, ToBound("since", request.since()));
  }
  if (request.has_until()) {
    ASSIGN_OR_RETURN(query.until, ToBound("until", request.until()));
  }
  if (query.since && query.until && query.since >= query.until)
    return absl::InvalidArgumentError("The period is empty. Give a since that is before until.");
  const std::string& currency = request.currency();
  if (currency == "none") {
    query.currency = "";
  } else if (currency.size() == 3 && std::ranges::all_of(currency, absl::ascii_isalpha)) {
    query.currency = absl::AsciiStrToUpper(currency);
  } else if (!currency.empty()) {
    return absl::InvalidArgumentError(
        "currency is not a code of three letters. Give one such as EUR, or none for the orders "
        "without a currency.");
  }
  return query;
}

v1::SalesReport ToMessage(const SalesQuery& query, const SalesReport& report) {
  v1::SalesReport message;
  message.set_currency(report.currency);
  message.set_orders(report.total.orders);
  message.set_units(report.total.units);
  message.set_revenue(FormatMoney(report.total.revenue));
  if (query.since) Fill(*query.since, *message.mutable_since());
  if (query.until) Fill(*query.until, *message.mutable_until());
  if (report.first_order) Fill(*report.first_order, *message.mutable_first_order_time());
  if (report.last_order) Fill(*report.last_order, *message.mutable_last_order_time());
  *message.mutable_attributed() = ToMessage("", report.attributed, report.total);
  for (const auto& [placement, sales] : report.placements.largest)
    *message.add_placements() = ToMessage(placement, sales, report.total);
  message.set_other_placement_count(report.placements.others);
  *message.mutable_other_placements() = ToMessage("", report.placements.other_sales, report.total);
  for (const auto& [monday, sales] : report.weeks) {
    v1::WeekSales& week = *message.add_weeks();
    week.set_week(absl::FormatCivilTime(monday));
    week.set_revenue(FormatMoney(sales.revenue));
    week.set_attributed_revenue(FormatMoney(sales.attributed_revenue));
  }
  message.set_returns(report.returns);
  message.set_unpriced_lines(report.unpriced_lines);
  message.set_cancelled_orders(report.cancelled_orders);
  message.set_undated_orders(report.undated_orders);
  AddOtherCurrencies(report, message);
  if (report.experiment)
    *message.mutable_experiment() =
        ToMessage(query.experiment, *report.experiment, report.currency);
  return message;
}

}  // namespace rosenets
