// Starts and stops a node: locks its folder, loads its store, runs periodic work and closes it.
#pragma once

#include <functional>
#include <future>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "server/group/bootstrap.h"
#include "server/group/log.h"
#include "server/node/node.h"
#include "server/node/retention.h"

namespace rosenets {

// An empty string means not set. `rosenets-server --help` explains each.
struct NodeOptions {
  std::string data_dir;
  std::optional<Model> model;
  bool rebuild = false;
  std::optional<int> retention_days;
  int event_days = kDefaultEventDays;
  bool delete_undated_orders = false;
  std::optional<absl::CivilDay> trust_clock;
  bool tune_automatically = true;
  std::string backup_dir;
  std::string restore;
  std::string salvage;

  NatsOptions nats;
  LogOptions log;
  bool leave_group = false;
  std::vector<std::string> refound;
  absl::Duration max_lag = absl::InfiniteDuration();
};

// Creates a Node's store, replica, pipeline and tuner, and destroys them again. Not thread-safe.
class Lifecycle {
 public:
  // Locks the folder, and fills it by a restore, a salvage or a refounding if asked to. `node`
  // must outlive the result.
  static absl::StatusOr<std::unique_ptr<Lifecycle>> Claim(Node* node, const NodeOptions& options);

  // Opens the store, catches up with its group and starts serving. Returns Cancelled if `sleep_for`
  // returns false. `on_failure` is called, from any thread, when the store starts refusing writes.
  absl::Status Load(InterruptibleSleep sleep_for, std::function<void()> on_failure);

  // Runs retention and checks the follower. Call it a few times a second. After an error the server
  // must stop.
  absl::Status Tick();

  // Whether a snapshot is ready to replace the store, which the next Claim() does.
  bool wants_restart() const { return wants_restart_; }

  // Makes the node refuse new calls, and stops tuning and retention.
  void BeginStop();
  // Finishes the queued writes and checkpoints. No call may be in flight.
  ~Lifecycle();

 private:
  Lifecycle(Node* node, NodeOptions options) : node_(*node), options_(std::move(options)) {}

  absl::Status ClaimFolder();
  absl::Status FillBySalvage();
  absl::Status FillByRefounding();
  absl::Status OpenStore();
  void LogWhetherWritesWait();
  void StartTuner();
  absl::Status ServeAlone();
  absl::Status ServeInGroup(InterruptibleSleep sleep_for);
  absl::Status Bootstrap(bool log_has_hole, InterruptibleSleep sleep_for);
  absl::StatusOr<Follower::Status> Follow(InterruptibleSleep sleep_for);
  absl::Status TickRetention();
  void TickArchive();
  void StoreNotes(absl::Duration slack);
  void TickReplacement();
  std::vector<Path> BackupDirs() const;

  Node& node_;
  NodeOptions options_;
  std::function<void()> on_failure_;
  std::optional<Folder> folder_;  // Until the store has it.
  std::unique_ptr<Nats> nats_;
  std::optional<Log> log_;
  Retention retention_{options_.trust_clock};
  bool retention_logged_ = false;
  bool retention_checked_ = false;
  bool writes_wait_ = false;
  bool archive_fails_ = false;
  ExperimentDays stored_experiments_;  // Of those that this node has served.
  absl::Time stored_webhook_;

  std::future<absl::Status> replacement_;  // Valid while a snapshot is being fetched.
  bool wants_restart_ = false;
};

}  // namespace rosenets
