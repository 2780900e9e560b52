#include "server/node/retention.h"

#include <algorithm>
#include <chrono>

#include "absl/time/clock.h"
#include "fmt/format.h"
#include "spdlog/spdlog.h"

#include "core/base/status_macros.h"
#include "server/group/limits.h"
#include "storage/admin/export.h"
#include "storage/store/orders.h"

namespace rosenets {
namespace {

// For a store that has saved no time.
std::optional<absl::Time> LastKnownTime(Store& store, absl::Duration period) {
  const std::optional<absl::Time> cutoff = store.latest().state.cutoff;
  return cutoff ? std::min(*cutoff + period, absl::Now()) : Folder::LastWrite(store.path());
}

absl::Duration Uptime() {
  return absl::FromChrono(std::chrono::steady_clock::now().time_since_epoch());
}

std::string DateText(absl::Time time) {
  return absl::FormatCivilTime(absl::ToCivilDay(time, absl::UTCTimeZone()));
}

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

bool Sweeper::IsDue(absl::Time now) {
  if (failed_.exchange(false)) next_ = now + absl::Minutes(1);
  if (now < next_ || sweeping_) return false;
  next_ = now + period_;
  return true;
}

void Sweeper::Start(Pipeline& pipeline, const Command& command, uint64_t removed) {
  sweeping_ = true;
  const auto done = [=, this, &pipeline](const absl::StatusOr<Receipt>& receipt) {
    const uint64_t more = receipt.ok() ? receipt->removed + receipt->removed_events : 0;
    if (more > 0 && !stopped_) return Start(pipeline, command, removed + more);
    if (removed > 0 && what_ != nullptr) spdlog::info("Retention removed {} {}.", removed, what_);
    failed_ = !receipt.ok();
    sweeping_ = false;
  };
  pipeline.Submit({command, done});
}

void Retention::Tick(Node& node, int days) {
  // Events go by the wall clock. They are personal and soon worthless, so it would be worse to keep
  // them after a long downtime than to lose them to a wrong clock.
  const ExpireEvents command{node.event_days, absl::Now()};
  if (events_.IsDue(absl::UnixEpoch() + Uptime()) &&
      node.store->HasEventsBefore(command.now - command.days * absl::Hours(24)))
    events_.Start(*node.pipeline, command);
  if (days > 0) TickOrders(node, days, command.now);
}

void Retention::TickOrders(Node& node, int days, absl::Time wall) {
  if (!clock_)
    clock_.emplace(node.store->path(), LastKnownTime(*node.store, days * absl::Hours(24)),
                   confirmed_day_);
  const absl::Time now = clock_->Advance(wall, Uptime());
  if (!orders_.IsDue(now)) return;
  clock_->Save();
  if (now != wall) {
    spdlog::warn(
        "The clock says {}, but by this store's own count it is {}. Retention goes by the earlier, "
        "since it deletes for good. Set the clock or, if it is right, as after a long downtime, "
        "restart with --trust-clock and today's date.",
        DateText(wall), DateText(now));
  }
  orders_.Start(*node.pipeline,
                ExpireOrders{CutoffAt(std::min(now, wall), days), std::max(now, wall)});
}

void Retention::Stop() {
  orders_.Stop();
  events_.Stop();
}

absl::Status CheckGroupRetention(const State& state, std::optional<int> flag) {
  const int days = state.log.retention_days.value_or(0);
  if (!flag || flag == days) return absl::OkStatus();
  return absl::FailedPreconditionError(fmt::format(
      "The group keeps {}, and this node has --retention {}. Nothing was deleted. Leave the flag "
      "out, and the node takes the group's. To change that, run `rosenets group --retention {}`.",
      DescribeRetention(days), *flag, *flag));
}

absl::Status CheckNoUndatedOrders(Store& store) {
  if (store.latest().state.cutoff) return absl::OkStatus();
  bool any = false;
  store.Hold([&](const Store::Locked& locked) {
    locked.shop.customers.ForEach(
        [&](const Customer& customer) { any |= IsUndated({.time = customer.summary().earliest}); });
  });
  if (!any) return absl::OkStatus();
  uint64_t undated = 0;
  RETURN_IF_ERROR(ForEachCustomer(
      store.database(), nullptr, [&](const CustomerKey& /*key*/, const std::vector<Order>& orders) {
        undated += std::ranges::count_if(orders, IsUndated);
        return absl::OkStatus();
      }));
  return absl::FailedPreconditionError(fmt::format(
      "The store has {} {} imported without times, and a retention would delete {} for good. "
      "Nothing was deleted. To go ahead, add --delete-undated-orders. To keep {}, start with "
      "--retention 0.",
      undated, undated == 1 ? "order that was" : "orders that were",
      undated == 1 ? "it" : "them all", undated == 1 ? "it" : "them"));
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
