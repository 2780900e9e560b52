#include "client/commands/old_formats.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "fmt/format.h"

#include "client/output/terminal.h"
#include "core/base/status_macros.h"
#include "core/tune/tuning.h"

namespace rosenets::cli {

uint32_t LogFormatOf(const v1::GroupStanding& group) { return std::max(group.log_format(), 1U); }

static uint32_t FormatOf(const v1::GetStatsResponse& stats) {
  return stats.has_group() ? LogFormatOf(stats.group()) : stats.store_format();
}

absl::StatusOr<bool> UsesFormat1(Client& client) {
  ASSIGN_OR_RETURN(const v1::GetStatsResponse stats, client.GetStats());
  return FormatOf(stats) < 2;
}

bool CanHoldScorer(const v1::GetStatsResponse& stats, std::string_view tuning) {
  if (FormatOf(stats) >= 3 || IsVersion1Tuning(tuning)) return true;
  PrintErr(
      "Left out the scorer, which format 2 cannot hold. `rosenets tune` makes one that it can.");
  return false;
}

absl::Status CheckCanHide(Client& client) {
  ASSIGN_OR_RETURN(const bool format1, UsesFormat1(client));
  if (!format1) return absl::OkStatus();
  return absl::FailedPreconditionError(
      "Format 1 cannot hide a product. Upgrade every server and, in a group, run `rosenets group "
      "--upgrade`.");
}

void WarnNotInFormat1(std::string_view what) {
  PrintErr(
      fmt::format("Left out {}, which format 1 cannot hold. Upgrade every server and, in a group, "
                  "run `rosenets group --upgrade`; then run this again.",
                  what));
}

void DowngradeToFormat1(std::vector<ProductUpdate>& updates) {
  bool lost = false;
  for (ProductUpdate& update : updates) {
    lost |= !std::exchange(update.parent_id, std::nullopt).value_or("").empty();
    if (std::exchange(update.hidden, std::nullopt) == true) {
      update.in_stock = false;
      lost = true;
    }
  }
  if (lost) WarnNotInFormat1("parents and hidden products");
}

}  // namespace rosenets::cli
