#include "server/node/tuner.h"

#include <malloc.h>

#include <new>
#include <utility>

#include "absl/random/random.h"
#include "absl/time/clock.h"
#include "spdlog/spdlog.h"

#include "core/base/background.h"
#include "core/base/status_macros.h"
#include "core/tune/tune.h"
#include "server/host/available_memory.h"
#include "storage/store/orders.h"

namespace rosenets {
namespace {

constexpr uint64_t kFewestOrdersToTune = 2'000;
constexpr std::chrono::seconds kQuietPeriod{5};  // Without a write.
constexpr std::chrono::minutes kLongestPostponement{
    10};  // If writes never settle, and after a failure.
constexpr std::chrono::seconds kRenewLeaseEvery{5};
constexpr uint64_t kSpareBytes = 48'000'000;  // What a tuning must leave for reads and writes.
constexpr std::chrono::milliseconds kCheckInterval{250};

std::string UtcMinute(absl::Time time) {
  return absl::FormatTime("%Y-%m-%d %H:%M UTC", time, absl::UTCTimeZone());
}

absl::Status ShortOfMemory(std::string_view cause) {
  return absl::ResourceExhaustedError(
      fmt::format("{} Give the server more memory. A shorter --retention also helps, but deletes "
                  "older orders for good. Lists are served as before.",
                  cause));
}

}  // namespace

Tuner::Tuner(Store* store, Options options)
    : store_(store),
      options_(std::move(options)),
      attempts_(store->path()),
      node_(absl::Uniform<uint64_t>(absl::BitGen(), 1, UINT64_MAX)),
      thread_([this] { Run(); }) {}

Tuner::~Tuner() {
  Stop();
  thread_.join();
}

void Tuner::Stop() {
  const MutexLock lock(mutex_);
  stopping_ = true;
  changed_.notify_all();
}

std::shared_ptr<const Tuner::Job> Tuner::Ask() {
  const MutexLock lock(mutex_);
  if (next_ == nullptr) next_ = std::make_shared<Job>();
  asked_ = true;
  changed_.notify_all();
  return next_;
}

std::optional<absl::Status> Tuner::Await(const Job& job, std::chrono::milliseconds timeout) {
  MutexLock lock(mutex_);
  changed_.wait_for(lock, timeout,
                    [&]() ROSENETS_HOLDS(mutex_) { return stopping_ || job.outcome.has_value(); });
  if (stopping_)
    return absl::UnavailableError("The server is stopping. Tune again once it is back.");
  return job.outcome;
}

bool Tuner::IsDue(const Stats& stats, Day clock) {
  const Tuning* last = stats.tuning.get();
  if (stats.model != Model::kShop || stats.totals.orders < kFewestOrdersToTune) return false;
  if (last == nullptr) return true;
  if (last->outcome == Tuning::Outcome::kOff) return false;
  return stats.totals.orders >= last->orders + last->orders / 10 || clock >= last->clock + 7;
}

std::string Tuner::blocked_reason() const {
  const MutexLock lock(mutex_);
  return blocked_reason_;
}

void Tuner::SetBlockedReason(const std::string& blocked_reason) {
  MutexLock lock(mutex_);
  const bool changed = std::exchange(blocked_reason_, blocked_reason) != blocked_reason;
  lock.unlock();
  if (changed && !blocked_reason.empty()) spdlog::warn("{}", blocked_reason);
}

std::string Tuner::FindBlockedReason(const Stats& stats) const {
  const absl::Time now = absl::Now();
  if (now < attempts_.not_before()) {
    return fmt::format(
        "The server died during its last tuning, perhaps for want of memory, so it does not tune "
        "by itself before {}. Check its memory limit. `rosenets tune` tries at once.",
        UtcMinute(attempts_.not_before()));
  }
  // Replicas tend to be of one size, so what killed one would kill the next.
  const TuningLease& lease = stats.state.log.tuning_lease;
  if (lease.node != 0 && lease.until < now && now < lease.until + TuningAttempts::kFirstWait) {
    return fmt::format(
        "A node of the group died or was cut off during a tuning, so no node tunes by itself "
        "before {}. Check the nodes' memory limits. `rosenets tune` tries at once.",
        UtcMinute(lease.until + TuningAttempts::kFirstWait));
  }
  return failure_;
}

bool Tuner::ShouldTuneNow() {
  const Clock::time_point now = Clock::now();
  const Stats stats = store_->latest();
  if (std::exchange(last_commit_, stats.state.commit) != stats.state.commit) quiet_since_ = now;
  if (!IsDue(stats, Store::View(*store_).graph().sales().clock()) || !options_.check().ok()) {
    due_since_.reset();
    failure_.clear();
    SetBlockedReason("");
    return false;
  }
  const std::string blocked_reason = FindBlockedReason(stats);
  SetBlockedReason(blocked_reason);
  // A failure stays on show while the tuning is tried again.
  if (blocked_reason != failure_ || absl::Now() <= stats.state.log.tuning_lease.until) return false;
  if (!due_since_) due_since_ = now;
  return now >= not_before_ &&
         (now - quiet_since_ >= kQuietPeriod || now - *due_since_ >= kLongestPostponement);
}

void Tuner::LogScorerChanges() {
  const std::shared_ptr<const Tuning> tuning = store_->latest().tuning;
  const bool adopted = tuning != nullptr && tuning->adopted();
  const std::string why =
      adopted ? tuning->WhyFormulaAnswers(Store::View(*store_).graph().sales()) : "";
  if (std::exchange(scorer_paused_, !why.empty()) == why.empty()) {
    if (scorer_paused_) {
      spdlog::warn("{}", why);
    } else if (adopted) {
      spdlog::info("The scorer answers again.");
    }
  }
  const std::string pages = adopted ? tuning->PagesLeftToFormula() : "";
  if (std::exchange(pages_left_, pages) != pages && !pages.empty()) spdlog::info("{}", pages);
}

void Tuner::Run() {
  BecomeBackgroundThread("tuner");
  MutexLock lock(mutex_);
  while (true) {
    changed_.wait_for(lock, kCheckInterval,
                      [&]() ROSENETS_HOLDS(mutex_) { return stopping_ || asked_; });
    if (stopping_) return;
    const bool asked = asked_.exchange(false);
    const std::shared_ptr<Job> job =
        asked ? std::exchange(next_, nullptr) : std::make_shared<Job>();
    lock.unlock();
    absl::Status status;
    if (asked || (options_.automatic && ShouldTuneNow())) {
      running_ = true;
      status = RunOnce(*job, asked);
      running_ = false;
      if (store_->log_state().tuning_lease.node == node_)
        options_.lease({node_, /*release=*/true}).IgnoreError();
      malloc_trim(0);
      due_since_.reset();
      if (status.ok()) SetBlockedReason(failure_ = "");
    }
    if (!status.ok() && !absl::IsAborted(status) && !absl::IsCancelled(status)) {
      failure_ = fmt::format("A tuning failed. {}", std::string(status.message()));
      not_before_ = Clock::now() + kLongestPostponement;
      SetBlockedReason(failure_);
    }
    LogScorerChanges();
    lock.lock();
    job->outcome = status;
    changed_.notify_all();
  }
}

absl::Status Tuner::CheckMemory() const {
  const uint64_t needed = EstimateTuningBytes(Store::View(*store_).graph(), store_->totals().orders,
                                              store_->latest().events) +
                          kSpareBytes;
  const uint64_t available = AvailableMemory();
  if (available >= needed) return absl::OkStatus();
  return ShortOfMemory(
      fmt::format("It was skipped, because it needs about {} MB of memory and {} MB are available.",
                  needed / 1'000'000, available / 1'000'000));
}

// Takes or renews the lease. Aborted if another node holds it, unless this one is to `wait` for
// that.
absl::Status Tuner::TakeLease(bool wait) {
  while (store_->log_state().group != 0) {
    leased_at_ = Clock::now();
    RETURN_IF_ERROR(options_.lease({node_}));
    if (store_->log_state().tuning_lease.node == node_) break;
    if (!wait) return absl::AbortedError("Another node of the group is tuning.");
    MutexLock lock(mutex_);
    if (changed_.wait_for(lock, std::chrono::seconds(1),
                          [&]() ROSENETS_HOLDS(mutex_) { return stopping_.load(); }))
      return absl::CancelledError();
  }
  return absl::OkStatus();
}

absl::StatusOr<Tuning> Tuner::Fit(Job& job, bool asked, uint64_t replaces) try {
  absl::Status interruption;
  Clock::time_point looked = Clock::now();
  const auto wanted = [&] {
    if (stopping_) interruption.Update(absl::CancelledError());
    if (!interruption.ok() || Clock::now() - looked < kCheckInterval) return interruption.ok();
    looked = Clock::now();
    if (!asked && (asked_ || store_->latest().state.tunings != replaces)) {
      interruption = absl::CancelledError();
    } else if (AvailableMemory() < kSpareBytes) {
      interruption = ShortOfMemory("It was stopped, because the memory ran short.");
    } else if (looked - leased_at_ >= kRenewLeaseEvery) {
      interruption = TakeLease(/*wait=*/false);
    }
    return interruption.ok();
  };
  const absl::StatusOr<Dataset> data = ReadDataset(store_->database(), wanted);
  RETURN_IF_ERROR(interruption);
  RETURN_IF_ERROR(data.status());
  const std::optional<Tuning> tuning = Tune(*data, [&](double done) {
    job.progress = done;
    return wanted();
  });
  if (!tuning) return interruption;
  return *tuning;
} catch (const std::bad_alloc&) {
  return ShortOfMemory("It was stopped, because the memory ran out.");
}

absl::Status Tuner::Adopt(const Tuning& tuning, bool asked, uint64_t replaces) {
  SetTuning command{EncodeTuning(tuning), replaces, absl::Now()};
  if (!DecodeTuning(command.record).ok())
    return absl::InternalError("The fit gave numbers that cannot be used, so nothing was changed.");
  ASSIGN_OR_RETURN(Receipt receipt, options_.apply(command));
  // An operator's tuning gives way to nothing but a later "off".
  while (asked && receipt.too_late) {
    const Stats now = store_->latest();
    if (now.tuning != nullptr && now.tuning->outcome == Tuning::Outcome::kOff) break;
    command.replaces = now.state.tunings;
    ASSIGN_OR_RETURN(receipt, options_.apply(command));
  }
  if (receipt.too_late)
    return absl::AbortedError("Tuning was turned off meanwhile. Tune again to turn it on.");
  store_->AwaitIndexes();
  return absl::OkStatus();
}

absl::Status Tuner::RunOnce(Job& job, bool asked) {
  RETURN_IF_ERROR(options_.check());
  const uint64_t replaces = store_->latest().state.tunings;
  store_->AwaitGraph();
  RETURN_IF_ERROR(CheckMemory());
  RETURN_IF_ERROR(TakeLease(/*wait=*/asked));
  if (!asked && store_->latest().state.tunings != replaces) return absl::CancelledError();

  const absl::Time start = absl::Now();
  RETURN_IF_ERROR(attempts_.Begin());
  spdlog::info("Starting a tuning of {} orders. It needs about {} MB of memory.",
               store_->totals().orders,
               EstimateTuningBytes(Store::View(*store_).graph(), store_->totals().orders,
                                   store_->latest().events) /
                   1'000'000);
  const absl::StatusOr<Tuning> tuning = Fit(job, asked, replaces);
  attempts_.End(tuning.ok());
  RETURN_IF_ERROR(tuning.status());
  RETURN_IF_ERROR(Adopt(*tuning, asked, replaces));
  const Hits total = tuning->total();
  spdlog::info("Tuned on {} orders in {:.1f} s. {}", tuning->orders,
               absl::ToDoubleSeconds(absl::Now() - start),
               tuning->adopted()
                   ? fmt::format("The scorer found {} purchases where the formula found {}.",
                                 total.scorer, total.formula)
                   : "The formula answers. " + tuning->Refusal());
  return absl::OkStatus();
}

}  // namespace rosenets
