#include "server/group/follower.h"

#include <algorithm>

#include "absl/strings/numbers.h"
#include "spdlog/spdlog.h"

#include "core/base/background.h"
#include "core/base/status_macros.h"
#include "server/group/limits.h"
#include "server/group/membership.h"

namespace rosenets {
namespace {

constexpr absl::Duration kPollEvery = absl::Milliseconds(500);
constexpr std::chrono::milliseconds kDelayAfterFailure{100};
constexpr std::chrono::milliseconds kDelayAfterSearch{500};  // It may have dialled every server.
constexpr std::chrono::seconds kCaughtUpWithin{1};
constexpr std::chrono::seconds kRedialEvery{4};

}  // namespace

Follower::Follower(const Log* log, Store* store, OnApplied on_applied)
    : log_(log),
      store_(store),
      applier_(log, store, std::move(on_applied)),
      thread_([this] { Run(); }) {}

Follower::~Follower() {
  stopping_ = true;
  thread_.join();
}

Follower::Status Follower::status() const {
  const MutexLock lock(mutex_);
  Status status = status_;
  if (behind_since_) status.lag = Clock::now() - *behind_since_;
  return status;
}

absl::Status Follower::Await(uint64_t position, Clock::time_point deadline) const {
  MutexLock lock(mutex_);
  if (changed_.wait_until(lock, deadline, [&]() ROSENETS_HOLDS(mutex_) {
        return store_->log_position() >= position;
      }))
    return absl::OkStatus();
  return absl::UnavailableError(
      fmt::format("min_position is {}, and this node is at {}. Ask another node, or leave it out.",
                  position, store_->log_position()));
}

void Follower::Run() {
  BecomeBackgroundThread("follower");
  while (!stopping_) {
    const absl::Status status = Step();
    if (status.ok()) continue;
    hints_.reset();
    NoteFailure(status);
    if (absl::IsDataLoss(status) || !store_->lasting_fault().ok()) return;
    std::this_thread::sleep_for(absl::IsUnavailable(status) ? kDelayAfterFailure
                                                            : kDelayAfterSearch);
  }
}

absl::Status Follower::Step() {
  const bool checked = hints_.has_value();
  uint64_t last = 0;
  if (checked) {
    ASSIGN_OR_RETURN(last, AwaitHint());
  }
  if (last == 0) {
    ASSIGN_OR_RETURN(const LogInfo info, CheckMembership(*log_, *store_));
    if (!std::exchange(identity_, info.identity) && info.replicas < 3) {
      spdlog::warn(
          "The log {0} has {1}. If one NATS server is down no node takes writes, and if that one's "
          "machine crashes the log can lose its tail. Run a cluster of three, and then `nats "
          "stream "
          "edit {0} --replicas 3`.",
          log_->name(), info.replicas == 1 ? "one replica" : "two replicas");
    }
    last = info.last;
    if (checked && last == store_->log_position()) return absl::OkStatus();
    if (!checked) {
      ASSIGN_OR_RETURN(hints_, log_->nats().Subscribe(log_->Subject("last", info.identity.group)));
    }
  }
  return ApplyUpTo(last);
}

// Returns the highest position that other nodes have announced, or zero if none beyond the store's
// arrives within kPollEvery.
absl::StatusOr<uint64_t> Follower::AwaitHint() {
  const uint64_t position = store_->log_position();
  uint64_t last = 0;
  while (true) {
    ASSIGN_OR_RETURN(const std::optional<Nats::Message> hint,
                     hints_->Next(last == 0 ? kPollEvery : absl::ZeroDuration()));
    if (!hint) return last;
    if (uint64_t heard = 0; absl::SimpleAtoi(hint->data, &heard) && heard > position)
      last = std::max(last, heard);
  }
}

absl::Status Follower::ApplyUpTo(uint64_t last) {
  const Clock::time_point start = Clock::now();
  const bool idle = store_->log_position() >= last;
  {
    const MutexLock lock(mutex_);
    status_.log_position = last;
    behind_since_ = behind_since_.value_or(start);
  }
  do {
    const uint64_t before = store_->log_position();
    const absl::Status applied = applier_.ApplyNext(last);
    if (applied.ok() || store_->log_position() > before) NoteProgress();
    RETURN_IF_ERROR(absl::IsOutOfRange(applied) ? ExplainMissing(applied) : applied);
  } while (store_->log_position() < last && !stopping_);

  // The log may have grown during a long pass.
  const bool caught_up = idle || Clock::now() - start < kCaughtUpWithin;
  if (!caught_up) hints_.reset();
  const MutexLock lock(mutex_);
  behind_since_ = caught_up ? std::nullopt : std::optional(start);
  status_.settled |= caught_up;
  return absl::OkStatus();
}

void Follower::NoteProgress() {
  failing_since_.reset();
  missing_since_.reset();
  const MutexLock lock(mutex_);
  if (!std::exchange(status_.fault, {}).ok()) spdlog::info("Following the log again.");
  status_.failing = status_.fatal = status_.wants_snapshot = false;
  changed_.notify_all();
}

// Finds out why a message is missing: it has aged out, a new leader does not show it yet, or it is
// lost.
absl::Status Follower::ExplainMissing(const absl::Status& missing) {
  const Clock::time_point since =
      std::exchange(missing_since_, std::nullopt).value_or(Clock::now());
  ASSIGN_OR_RETURN(const LogInfo info, CheckMembership(*log_, *store_));
  if (info.last > store_->log_position()) missing_since_ = since;
  if (!missing_since_ || Clock::now() - since < kMissingMessageTimeout)
    return absl::UnavailableError(missing.message());
  if (IsDisposable(*store_, info.identity)) return missing;
  return ExplainHole(*log_, *store_, std::string(missing.message()));
}

void Follower::NoteFailure(const absl::Status& status) {
  const Clock::time_point now = Clock::now();
  if (!failing_since_) next_redial_ = now + kRedialEvery;
  failing_since_ = failing_since_.value_or(now);
  const bool reached = log_->nats().connected();
  // For a moment after an election, the log may also seem to be gone or too short.
  const bool transient = (absl::IsUnavailable(status) || absl::IsNotFound(status) ||
                          absl::IsResourceExhausted(status)) &&
                         store_->lasting_fault().ok();
  if (transient && now > next_redial_) {
    log_->nats().Disconnect();  // Its server may be cut off from the others.
    next_redial_ = now + kRedialEvery;
  }
  const bool bootstrapped = IsBootstrapped(*store_);
  const bool hole = absl::IsAborted(status);

  const MutexLock lock(mutex_);
  behind_since_ = behind_since_.value_or(now);
  status_.failing = true;
  if (transient && (reached || identity_) && now - *failing_since_ < kLogRetryTimeout) return;
  status_.wants_snapshot =
      absl::IsOutOfRange(status) && identity_ && IsDisposable(*store_, *identity_);
  if (status_.fault.code() != status.code() && !status_.wants_snapshot)
    spdlog::error("Nothing is applied from the log. {}", std::string(status.message()));
  status_.fault = status;
  const bool has_work = status_.log_position > store_->log_position() &&
                        (hole || (transient && absl::IsUnavailable(status)));
  status_.settled |= bootstrapped && !has_work;
  status_.fatal = absl::IsOutOfRange(status) ||
                  (absl::IsFailedPrecondition(status) && !identity_) ||
                  (!transient && !hole && !bootstrapped);
}

}  // namespace rosenets
