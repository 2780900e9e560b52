#include "server/node/lifecycle.h"

#include "spdlog/spdlog.h"

#include "core/base/status_macros.h"
#include "server/group/membership.h"
#include "server/group/snapshots.h"
#include "server/node/erasures.h"
#include "server/node/retention.h"
#include "storage/admin/refound.h"
#include "storage/admin/salvage.h"
#include "storage/migrate/old_store.h"

namespace rosenets {

absl::StatusOr<std::unique_ptr<Lifecycle>> Lifecycle::Claim(Node* node,
                                                            const NodeOptions& options) {
  std::unique_ptr<Lifecycle> lifecycle(new Lifecycle(node, options));
  if (!options.nats.urls.empty()) {
    ASSIGN_OR_RETURN(lifecycle->nats_, Nats::Create(options.nats));
  }
  lifecycle->options_.log.retention_days = options.retention_days;
  if (lifecycle->nats_ != nullptr)
    lifecycle->log_.emplace(lifecycle->nats_.get(), lifecycle->options_.log);
  RETURN_IF_ERROR(lifecycle->ClaimFolder());
  node->max_lag = options.max_lag;
  node->has_retention_flag = options.retention_days.has_value();
  return lifecycle;
}

// A folder to salvage or to refound from may itself be a backup.
std::vector<Path> Lifecycle::BackupDirs() const {
  std::vector<std::string> sources = options_.refound;
  if (!options_.salvage.empty()) sources.push_back(options_.salvage);
  std::vector<Path> folders;
  for (const std::string& source : sources) folders.push_back(Path(source) / "..");
  if (!options_.backup_dir.empty()) folders.emplace_back(options_.backup_dir);
  return folders;
}

absl::Status Lifecycle::ClaimFolder() {
  if (!options_.backup_dir.empty()) {
    node_.backups.emplace(options_.backup_dir);
    node_.erasure_archive.emplace(options_.backup_dir);
  }
  if (!options_.salvage.empty()) return FillBySalvage();
  if (!options_.refound.empty()) return FillByRefounding();
  if (options_.restore.empty()) {
    ASSIGN_OR_RETURN(folder_, Folder::Claim(options_.data_dir, {options_.model, options_.rebuild}));
    return InstallReplacement(*folder_);
  }
  ASSIGN_OR_RETURN(
      folder_,
      Backups(options_.backup_dir).Restore(options_.restore, options_.data_dir, options_.model));
  spdlog::info("Restored the backup {}.", options_.restore);
  return absl::OkStatus();
}

absl::Status Lifecycle::FillBySalvage() {
  spdlog::info("Salvaging {}.", options_.salvage);
  ASSIGN_OR_RETURN(Salvaged salvaged, Salvage(options_.salvage, options_.data_dir, options_.model,
                                              ReadArchives(BackupDirs())));
  for (const std::string& line : salvaged.report)
    spdlog::log(salvaged.whole ? spdlog::level::info : spdlog::level::warn, "{}", line);
  folder_ = std::move(salvaged.folder);
  return absl::OkStatus();
}

absl::Status Lifecycle::FillByRefounding() {
  const auto announce = [&](Model model, const LogState& log_state) {
    if (log_)
      RETURN_IF_ERROR(
          ClaimLog(*log_, model, log_state.origin, log_state.retention_days.value_or(0)));
    spdlog::info("Combining {} stores into {}.", options_.refound.size(), options_.data_dir);
    return absl::OkStatus();
  };
  ASSIGN_OR_RETURN(RefoundedStore refounded,
                   RefoundStores(options_.refound, options_.data_dir, options_.model,
                                 options_.retention_days, ReadArchives(BackupDirs()), announce));
  for (const std::string& line : refounded.summary) spdlog::info("{}", line);
  for (const std::string& line : refounded.conflicts) spdlog::warn("{}", line);
  folder_ = std::move(refounded.folder);

  return absl::OkStatus();
}

absl::Status Lifecycle::OpenStore() {
  if (!folder_) return absl::FailedPreconditionError("The store is already loaded.");
  if (folder_->format() < kFormat) RETURN_IF_ERROR(Migrate(*folder_, ReadArchives(BackupDirs())));
  Store::Options options{.on_failure = [this](const absl::Status&) { on_failure_(); }};
  if (node_.erasure_archive)
    options.on_erasure = std::bind_front(&ErasureArchive::Add, &*node_.erasure_archive);
  ASSIGN_OR_RETURN(node_.store, Store::Open(*std::exchange(folder_, std::nullopt), options));
  return absl::OkStatus();
}

void Lifecycle::StartTuner() {
  const auto lease = [this](const LeaseTuning& command) {
    // A lease that cannot be given back ends by itself, and a stop must not wait for NATS.
    if (node_.replica->follower().status().failing)
      return absl::UnavailableError("This node cannot reach its group's log.");
    return node_.pipeline->Await(command).status();
  };
  node_.tuner = std::make_unique<Tuner>(
      node_.store.get(),
      Tuner::Options{.automatic = options_.tune_automatically,

                     .check = [this] { return node_.write_status(); },
                     .apply = std::bind_front(&Pipeline::Await, node_.pipeline.get()),
                     .lease = lease});
}

absl::Status Lifecycle::ServeAlone() {
  Store& store = *node_.store;
  const LogState log_state = store.log_state();
  if (log_state.group != 0 && !options_.leave_group) {
    return absl::FailedPreconditionError(
        "This store is a node of a group, and alone it would diverge from the others. Add --nats, "
        "or --leave-group to make it a single server for good.");
  }
  // A retention that came from a group or an export lasts until the flag takes its place.
  const LogState alone{.retention_days =
                           options_.retention_days ? std::nullopt : log_state.retention_days};
  if (alone != log_state) RETURN_IF_ERROR(store.Apply({}, alone).status());
  if (log_state.group != 0) spdlog::info("Left the group.");
  node_.pipeline = std::make_unique<Pipeline>(
      WithArchive(node_, [&store](auto commands) { return store.Apply(commands); }));
  return absl::OkStatus();
}

absl::Status Lifecycle::Bootstrap(bool log_has_hole, InterruptibleSleep sleep_for) {
  node_.replica.reset();
  node_.store.reset();
  ASSIGN_OR_RETURN(folder_, Folder::Claim(options_.data_dir, {}));
  RETURN_IF_ERROR(BootstrapFolder(*log_, options_.model, log_has_hole, *folder_, sleep_for));
  return OpenStore();
}

// Starts the replica, and waits until its follower has settled or given up.
absl::StatusOr<Follower::Status> Lifecycle::Follow(InterruptibleSleep sleep_for) {
  node_.replica = std::make_unique<Replica>(&*log_, node_.store.get());
  do {
    Follower::Status follower = node_.replica->follower().status();
    if (follower.fatal || follower.settled) return follower;
  } while (sleep_for(absl::Milliseconds(5)));
  return absl::CancelledError();
}

absl::Status Lifecycle::ServeInGroup(InterruptibleSleep sleep_for) {
  if (node_.store->latest().state.commit == 0)
    RETURN_IF_ERROR(Bootstrap(/*log_has_hole=*/false, sleep_for));
  ASSIGN_OR_RETURN(Follower::Status follower, Follow(sleep_for));
  if (follower.wants_snapshot) {
    spdlog::warn("The log cannot fill this new node, so it asks for a snapshot.");
    RETURN_IF_ERROR(Bootstrap(/*log_has_hole=*/true, sleep_for));
    ASSIGN_OR_RETURN(follower, Follow(sleep_for));
  }
  if (follower.fatal) return follower.fault;
  node_.pipeline = std::make_unique<Pipeline>(
      WithArchive(node_, std::bind_front(&Replica::Apply, node_.replica.get())));
  return absl::OkStatus();
}

absl::Status Lifecycle::TickRetention() {
  const State state = node_.store->latest().state;
  const int days = node_.retention_days =
      state.log.retention_days.value_or(options_.retention_days.value_or(0));
  node_.event_days = days > 0 ? std::min(days, options_.event_days) : options_.event_days;
  if (node_.replica != nullptr) {
    const Follower::Status follower = node_.replica->follower().status();
    if (!follower.healthy() || state.log.position < follower.log_position) return absl::OkStatus();
    if (!std::exchange(retention_checked_, true))
      RETURN_IF_ERROR(CheckGroupRetention(state, options_.retention_days));
  }
  if (days > 0 && !std::exchange(retention_logged_, true)) {
    spdlog::info("Retention: orders are kept for {} days{}.", days,
                 options_.retention_days || log_ ? ""
                                                 : ", as in the group or the export that this "
                                                   "store came from. --retention changes that");
  }
  retention_.Tick(node_, days);
  return absl::OkStatus();
}

absl::Status Lifecycle::Load(InterruptibleSleep sleep_for, std::function<void()> on_failure) {
  on_failure_ = std::move(on_failure);
  const absl::Time start = absl::Now();
  RETURN_IF_ERROR(OpenStore());
  // A group's retention is confirmed when it is set.
  const LogState log_state = node_.store->log_state();
  if (options_.retention_days.value_or(log_state.retention_days.value_or(0)) > 0 &&
      (log_state.group == 0 || !log_) && !options_.delete_undated_orders)
    RETURN_IF_ERROR(CheckNoUndatedOrders(*node_.store));
  RETURN_IF_ERROR(log_ ? ServeInGroup(sleep_for) : ServeAlone());
  RETURN_IF_ERROR(ApplyArchivedErasures(node_, BackupDirs(), sleep_for));
  TickArchive();
  RETURN_IF_ERROR(TickRetention());
  while (retention_.sweeping()) absl::SleepFor(absl::Milliseconds(5));
  node_.store->AwaitIndexes();
  const Stats stats = node_.store->GetStats();
  spdlog::info(
      "Loaded {} orders and {} edges (model {}) in {:.2f} s, replaying {} commits after the "
      "checkpoint.",
      stats.totals.orders, stats.edges, NameOf(kModelNames, stats.model),
      absl::ToDoubleSeconds(absl::Now() - start), node_.store->recovery().replayed);
  StartTuner();
  node_.phase = Node::Phase::kServing;
  return absl::OkStatus();
}

void Lifecycle::LogWhetherWritesWait() {
  const absl::Status status = node_.store->write_status();
  if (!node_.store->lasting_fault().ok() ||
      std::exchange(writes_wait_, !status.ok()) == !status.ok())
    return;
  if (writes_wait_) {
    spdlog::error("{}", std::string(status.message()));
  } else {
    spdlog::info("The disk has answered, and writes go on.");
  }
}

// Records the erasures that other nodes took, and those that could not be recorded before.
void Lifecycle::TickArchive() {
  if (!node_.erasure_archive) return;
  const absl::Status status = node_.erasure_archive->Flush(*node_.store);
  if (std::exchange(archive_fails_, !status.ok()) == !status.ok()) return;
  if (archive_fails_) {
    spdlog::error("Erasures cannot be recorded in --backup-dir, so a restore would undo them. {}",
                  std::string(status.message()));
  } else {
    spdlog::info("The erasures are now recorded in --backup-dir.");
  }
}

// The time of the last webhook is stored once the stored one is `slack` behind.
void Lifecycle::StoreNotes(absl::Duration slack) {
  // Without NATS, a write would hold up the other ticks, or a stop.
  if (node_.pipeline == nullptr ||
      (node_.replica != nullptr && !node_.replica->follower().status().healthy()))
    return;
  ExperimentDays days = node_.metrics.experiments.days();
  if (days != stored_experiments_ && node_.pipeline->Await(NoteExperiments{days}).ok())
    stored_experiments_ = std::move(days);
  const absl::Time webhook = absl::FromUnixSeconds(node_.metrics.last_webhook);
  if (webhook > stored_webhook_ + slack &&
      node_.pipeline->Await(NoteContacts{{.last_webhook = webhook}}).ok())
    stored_webhook_ = webhook;
}

void Lifecycle::TickReplacement() {
  if (!node_.store->log_state().outdated) return;
  if (!replacement_.valid()) {
    spdlog::warn(
        "The store differs from the one that the upgrade made the group's. Taking a snapshot.");
    replacement_ = std::async(std::launch::async, [this] {
      return FetchReplacement(*log_, options_.data_dir,
                              [this] { return node_.phase != Node::Phase::kStopping; });
    });
  } else if (replacement_.wait_for(std::chrono::seconds(0)) == std::future_status::ready) {
    wants_restart_ = replacement_.get().ok();
  }
}

absl::Status Lifecycle::Tick() {
  LogWhetherWritesWait();
  TickArchive();
  StoreNotes(absl::Minutes(1));
  RETURN_IF_ERROR(TickRetention());
  if (node_.replica == nullptr) return absl::OkStatus();
  TickReplacement();
  const Follower::Status follower = node_.replica->follower().status();
  return follower.fatal ? follower.fault : absl::OkStatus();
}

void Lifecycle::BeginStop() {
  node_.phase = Node::Phase::kStopping;
  if (node_.tuner != nullptr) node_.tuner->Stop();
  retention_.Stop();
}

Lifecycle::~Lifecycle() {
  if (replacement_.valid()) replacement_.wait();
  node_.tuner.reset();
  StoreNotes(absl::ZeroDuration());
  node_.pipeline.reset();
  node_.replica.reset();
  if (node_.store != nullptr) TickArchive();
  // The journal already holds everything, and a failure has been logged.
  if (node_.store != nullptr) node_.store->Checkpoint().IgnoreError();
  node_.store.reset();
}

}  // namespace rosenets
