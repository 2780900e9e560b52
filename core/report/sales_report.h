// Computes a shop's sales by placement and by week, and an experiment's outcome, from its orders.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/civil_time.h"
#include "absl/time/time.h"

#include "core/report/experiment.h"
#include "core/report/experiment_days.h"
#include "core/report/placements.h"
#include "core/shop/order.h"

namespace rosenets {

struct SalesQuery {
  // Gives the query the bounds that it lacks, from the days on which its experiment was served.
  // Returns FailedPrecondition if those are unknown, as for a misspelt name.
  absl::Status DefaultToExperiment(const ExperimentDays& served);

  std::optional<absl::Time> since;
  std::optional<absl::Time> until;  // Exclusive.
  // Empty for the orders without one. Unset chooses the one that most orders of the period name.
  std::optional<std::string> currency;
  std::string experiment;  // Empty for none. It starts at `since`.
};

struct ExperimentReport {
  bool by_visitor = false;  // Otherwise the unit is the customer.
  absl::Time since;
  uint64_t orders_without_unit = 0;

  GroupComparison groups;
};

// An order counts as one if it buys something. One that only returns lowers units and revenue.
struct SalesReport {
  struct Week {
    absl::int128 revenue = 0;
    absl::int128 attributed_revenue = 0;
  };

  // These are of the period's orders in `currency`. Amounts in others, or in none, are never added.
  std::string currency;
  SalesSum total;
  SalesSum attributed;  // The lines that have a placement.
  PlacementRanking placements;
  std::map<absl::CivilDay, Week> weeks;  // By their Mondays, in UTC.
  uint64_t returns = 0;                  // Orders that only return.
  uint64_t unpriced_lines = 0;

  // These are of the period's orders in any currency.
  std::optional<absl::Time> first_order;
  std::optional<absl::Time> last_order;
  uint64_t cancelled_orders = 0;
  std::map<std::string, uint64_t> other_currencies;  // Their orders and returns.

  // An order without a time is in no week and no experiment, and only in a period without bounds.
  uint64_t undated_orders = 0;

  std::optional<ExperimentReport> experiment;
};

// Reads the orders in passes: one to choose the currency and the experiment's unit, one to sum, and
// more if PlacementRanker needs them. Only ExperimentUnits grows with the shop.
class SalesReporter {
 public:
  explicit SalesReporter(SalesQuery query, PlacementRanker placements = PlacementRanker());

  // Every pass must add the same stored orders, in any order.
  void Add(const Order& order);
  // Returns whether the report is complete. If it is not, another pass must follow.
  bool FinishPass();

  // The fraction of all passes that is done, given that of this one. An estimate, which may fall.
  double Progress(double of_pass) const;
  const SalesReport& report() const { return report_; }

 private:
  bool InPeriod(const Order& order) const;
  void Survey(const Order& order);
  void FinishSurvey();
  void Sum(const Order& order);

  SalesQuery query_;
  int pass_ = 0;
  std::map<std::string, uint64_t> orders_by_currency_;
  bool has_visitors_ = false;
  PlacementRanker placements_;
  ExperimentUnits units_;
  SalesReport report_;
};

}  // namespace rosenets
