#include "server/group/log_formats.h"

#include <algorithm>
#include <optional>
#include <utility>
#include <variant>

#include "fmt/format.h"

#include "core/base/hash.h"
#include "core/tune/tuning.h"

namespace rosenets {
namespace {

// Returns the lowest format that can hold the command. Every format can hold an UpgradeLog.
int FormatNeededFor(const Command& command) {
  if (std::holds_alternative<LeaseTuning>(command)) return 3;
  if (const auto* tuning = std::get_if<SetTuning>(&command))
    return IsVersion1Tuning(tuning->record) ? 2 : 3;
  if (const auto* products = std::get_if<UpdateProducts>(&command))
    return FitsFormat1(*products) ? 1 : 2;
  const bool added_in_2 = std::holds_alternative<SetRetention>(command) ||
                          std::holds_alternative<MergeCustomers>(command);
  return added_in_2 ? 2 : 1;
}

}  // namespace

absl::Status CheckLogCanHold(const Store& store, const Command& command) {
  const int needed = FormatNeededFor(command);
  if (needed == 1 || needed <= store.log_mark().format) return absl::OkStatus();
  return absl::FailedPreconditionError(fmt::format(
      "The group's log has format {}, which cannot hold this. Once every node runs this release, "
      "run `rosenets group --upgrade`.",
      store.log_mark().format));
}

absl::StatusOr<Command> UpgradeCommand(uint32_t format) {
  if (format > kLogFormat) {
    return absl::InvalidArgumentError(
        fmt::format("format is {}, and this node knows formats up to {}.", format, kLogFormat));
  }
  return UpgradeLog{std::max(2, static_cast<int>(format))};
}

bool HasTuningLease(int format) { return format >= 3; }

size_t MaxScorerFeatures(const LogMark& mark) {
  return mark.group == 0 || mark.format >= 3 ? Feature::kCount : Feature::kWithoutBaskets;
}

bool HasRetentionInIdentity(int format) { return format >= 2; }

bool FitsFormat1(const UpdateProducts& command) {
  return std::ranges::none_of(command.updates, &ProductUpdate::SetsParentOrHidden);
}

void DowngradeToFormat1(UpdateProducts& command) {
  for (ProductUpdate& update : command.updates) {
    update.parent_id.reset();
    if (std::exchange(update.hidden, std::nullopt) == true) update.in_stock = false;
  }
}

uint64_t Format1MessageHash(std::string_view bytes) { return HashText(bytes); }

absl::Status CheckFormat1Retention(const State& state, int days, absl::Time now) {
  // The only sign of such a group's retention is its cut-off, which moves once a day.
  if (days == 0 || (state.cutoff && CutoffAt(now, days) - *state.cutoff < absl::Hours(48)))
    return absl::OkStatus();
  return absl::FailedPreconditionError(fmt::format(
      "This node has --retention {0}, which would drop orders that its group has kept so far. "
      "Nothing was deleted. Leave the flag out. To set the group's retention, run `rosenets group "
      "--upgrade --retention {0}` once every node runs this release.",
      days));
}

}  // namespace rosenets
