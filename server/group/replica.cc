#include "server/group/replica.h"

#include <thread>

#include "absl/random/random.h"
#include "fmt/format.h"
#include "spdlog/spdlog.h"

#include "core/base/status_macros.h"
#include "server/group/limits.h"

namespace rosenets {
namespace {

constexpr std::chrono::milliseconds kRetryDelay{100};
constexpr std::chrono::seconds kRefusalLasts{1};

absl::Status WriteRefusedError(const absl::Status& cause) {
  return absl::UnavailableError(fmt::format(
      "This node cannot write to its group's log; reads go on, and the write is safe to "
      "send again. {}",
      std::string(cause.message())));
}

template <typename Attempt>
auto Retry(Follower::Clock::time_point deadline, Attempt attempt) {
  auto result = attempt();
  for (; !result.ok() && !absl::IsResourceExhausted(result.status()) &&
         Follower::Clock::now() < deadline;
       result = attempt())
    std::this_thread::sleep_for(kRetryDelay);
  return result;
}

}  // namespace

Replica::Replica(const Log* log, Store* store)
    : log_(log),
      store_(store),
      serial_{absl::Uniform<uint64_t>(absl::BitGen())},
      follower_(log, store, std::bind_front(&Replica::OnApplied, this)),
      donor_(log, store,
             [this] { return follower_.status().healthy() && !store_->log_state().outdated; }),
      peer_responder_(log, store, [this] {
        const Follower::Status status = follower_.status();
        return status.healthy() && !status.failing;
      }) {}

absl::Status Replica::write_status() const {
  RETURN_IF_ERROR(log_status());
  const LogState log_state = store_->log_state();
  if (log_state.format < kFormat) {
    return absl::UnavailableError(fmt::format(
        "The group's log has format {}, which this release reads but does not write. Once every "
        "node runs this release, run `rosenets group --upgrade` with all of them in --server.",
        log_state.format));
  }
  if (!log_state.outdated) return absl::OkStatus();
  return absl::UnavailableError(
      "This node's store differs from the one that the upgrade made the group's, so it is taking a "
      "snapshot. Reads go on. Send writes to another node. If no other is left, start a new group "
      "with --refound.");
}

// Whether the store and the log could take a write of any format.
absl::Status Replica::log_status() const {
  RETURN_IF_ERROR(store_->write_status());
  if (const absl::Status fault = follower_.status().fault; !fault.ok())
    return WriteRefusedError(fault);
  const MutexLock lock(mutex_);
  return Clock::now() - failed_at_ < kRefusalLasts ? failure_ : absl::OkStatus();
}

absl::StatusOr<std::vector<Receipt>> Replica::Apply(std::span<Command* const> commands) {
  const bool upgrades = !commands.empty() && std::holds_alternative<UpgradeLog>(*commands[0]);
  RETURN_IF_ERROR(upgrades ? log_status() : write_status());
  if (commands.empty()) return std::vector<Receipt>();
  const Clock::time_point deadline = Clock::now() + kLogRetryTimeout;
  MutexLock lock(mutex_);
  ++serial_.number;
  receipts_.reset();
  const Serial serial = serial_;
  lock.unlock();

  const absl::Status published =
      Publish({.serial = serial, .rest = EncodeCommands(commands)}, deadline);
  lock.lock();
  if (absl::IsResourceExhausted(published)) {
    if (!std::exchange(full_, true)) spdlog::error("{}", std::string(published.message()));
  } else if (applied_.wait_until(lock, deadline,
                                 [&]() ROSENETS_HOLDS(mutex_) { return receipts_.has_value(); })) {
    full_ = false;
    return *std::move(receipts_);
  }
  failed_at_ = Clock::now();
  return failure_ = WriteRefusedError(
             published.ok() ? absl::UnavailableError("It is too far behind the log.") : published);
}

absl::Status Replica::Publish(Entry entry, Clock::time_point deadline) {
  const uint64_t group = store_->log_state().group;
  const auto append = [&](const std::string& message) {
    return Retry(deadline, [&] { return log_->Append(group, message); });
  };
  ASSIGN_OR_RETURN(const size_t limit,
                   Retry(deadline, [&] { return log_->nats().MessageBytes(); }));
  for (; entry.rest.size() > limit; entry.rest.remove_prefix(limit)) {
    ASSIGN_OR_RETURN(entry.parts.emplace_back(), append(EncodePart(entry.rest.substr(0, limit))));
  }
  ASSIGN_OR_RETURN(const uint64_t position, append(EncodeEntry(entry)));
  log_->nats().Publish(log_->Subject("last", group), std::to_string(position)).IgnoreError();
  return absl::OkStatus();
}

void Replica::OnApplied(Serial serial, std::vector<Receipt> receipts) {
  const MutexLock lock(mutex_);
  if (serial != serial_) return;
  receipts_ = std::move(receipts);
  applied_.notify_one();
}

}  // namespace rosenets
