#include "server/node/group_retention.h"

#include <algorithm>

#include "fmt/format.h"
#include "spdlog/spdlog.h"

#include "core/base/status_macros.h"
#include "server/group/limits.h"
#include "server/group/log_formats.h"
#include "storage/admin/export.h"

namespace rosenets {
namespace {

std::string DescribeRetention(int days) {
  return days == 0 ? "every order" : fmt::format("orders for {} days", days);
}

absl::StatusOr<uint64_t> CountOrdersBefore(const Node& node, absl::Time cutoff) {
  Export records(&node.store->database());
  for (uint64_t count = 0;;) {
    RETURN_IF_ERROR(node.read_status());
    ASSIGN_OR_RETURN(const Export::Part part, records.Next());
    if (part.empty()) return count;
    count +=
        std::ranges::count_if(part.orders, [&](const Order& order) { return order.time < cutoff; });
  }
}

}  // namespace

absl::Status CheckGroupRetention(const State& state, std::optional<int> flag, absl::Time now) {
  if (!flag || flag == state.log.retention_days) return absl::OkStatus();
  if (state.log.retention_days) {
    return absl::FailedPreconditionError(fmt::format(
        "The group keeps {}, and this node has --retention {}. Nothing was deleted. Leave the flag "
        "out, and the node takes the group's. To change that, run `rosenets group --retention {}`.",
        DescribeRetention(*state.log.retention_days), *flag, *flag));
  }
  return CheckFormat1Retention(state, *flag, now);
}

absl::StatusOr<RetentionChange> ChangeGroupRetention(Node& node, uint32_t days,
                                                     bool delete_orders) {
  if (days > kMaxRetentionDays) {
    return absl::InvalidArgumentError(
        fmt::format("days is {}; the limit is {}.", days, kMaxRetentionDays));
  }
  if (node.replica == nullptr)
    return absl::FailedPreconditionError("It is a single server. Start it with --retention.");
  const SetRetention command{static_cast<int>(days),
                             {CutoffAt(absl::Now(), static_cast<int>(days))}};
  RETURN_IF_ERROR(node.CheckFormat(command));
  RETURN_IF_ERROR(node.write_status());
  RetentionChange change;
  if (days > 0) {
    ASSIGN_OR_RETURN(change.orders, CountOrdersBefore(node, command.sweep.cutoff));
  }
  if (change.orders > 0 && !delete_orders) {
    const Customers::Totals totals = node.store->totals();
    return absl::FailedPreconditionError(fmt::format(
        "A retention of {} days deletes {} of the group's {} orders for good: those "
        "before {}. Nothing was changed. To go ahead, add --delete-orders.",
        days, change.orders, totals.orders + totals.cancelled_orders,
        absl::FormatTime("%Y-%m-%d %H:%M UTC", command.sweep.cutoff, absl::UTCTimeZone())));
  }
  ASSIGN_OR_RETURN(Receipt receipt, node.pipeline->Await(command));
  change.position = receipt.position;
  spdlog::info("The group now keeps {}, so {} orders go.", DescribeRetention(command.days),
               change.orders);
  while (receipt.removed > 0) {
    RETURN_IF_ERROR(node.read_status());
    ASSIGN_OR_RETURN(receipt, node.pipeline->Await(command.sweep));
  }
  return change;
}

}  // namespace rosenets
