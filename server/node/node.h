// The state that all handlers share: the store, the write pipeline, the metrics and the worker
// pools.
#pragma once

#include <algorithm>
#include <atomic>
#include <memory>
#include <optional>
#include <thread>

#include "absl/status/status.h"
#include "absl/time/clock.h"

#include "server/access/tokens.h"
#include "server/group/replica.h"
#include "server/node/metrics.h"
#include "server/node/pipeline.h"
#include "server/node/tuner.h"
#include "server/node/workers.h"
#include "storage/admin/backups.h"
#include "storage/admin/erasure_archive.h"
#include "storage/store/store.h"

namespace rosenets {

struct Node {
  enum class Phase : uint8_t { kLoading, kServing, kStopping };

  explicit Node(const Tokens& tokens) : tokens(tokens) {}

  // Returns OK, or the reason why reads are not served.
  absl::Status read_status() const {
    const Phase now = phase;
    if (now == Phase::kServing) return absl::OkStatus();
    return absl::UnavailableError(
        now == Phase::kLoading
            ? "The server is still loading its store, or catching up with its group."
            : "The server is stopping.");
  }

  // Returns OK, or the reason why a load balancer should send reads elsewhere. A node that lags is
  // not ready, but still answers the reads that reach it.
  absl::Status ready_status() const {
    if (phase != Phase::kServing) return read_status();
    if (replica == nullptr || absl::FromChrono(replica->follower().status().lag) <= max_lag)
      return absl::OkStatus();
    return absl::UnavailableError(
        "This node has been behind its group's log, or cut off from it, for longer than "
        "--max-lag.");
  }

  // Returns OK, or the reason why writes are refused.
  absl::Status write_status() const {
    if (phase != Phase::kServing) return read_status();
    return replica != nullptr ? replica->write_status() : store->write_status();
  }

  // The stored ones, and the webhook that this node has not stored yet.
  Contacts contacts() const {
    Contacts all = store->latest().state.contacts;
    if (const int64_t seconds = metrics.last_webhook; seconds != 0)
      all.Add({.last_webhook = absl::FromUnixSeconds(seconds)});
    return all;
  }

  // Returns the timestamp for a batch. It never repeats or goes back, so batches whose orders have
  // no time keep their order.
  absl::Time Now() {
    const int64_t clock = absl::GetCurrentTimeNanos();
    int64_t last = last_stamp;
    while (!last_stamp.compare_exchange_weak(last, std::max(clock, last + 1))) {
    }
    return absl::FromUnixNanos(std::max(clock, last + 1));
  }

  const Tokens& tokens;
  std::atomic<Phase> phase = Phase::kLoading;
  std::atomic<int64_t> last_stamp = 0;
  std::atomic<int> open_calls = 0;
  std::atomic<int> retention_days = 0;  // In force now; zero keeps every order.
  std::atomic<int> event_days =
      kDefaultEventDays;  // The same for events. It is never longer than the retention.
  Metrics metrics;
  std::optional<Backups> backups;
  std::optional<ErasureArchive> erasure_archive;  // Set together with `backups`.

  // Set before the phase leaves kLoading.
  std::unique_ptr<Store> store;
  std::unique_ptr<Replica> replica;  // Null on a single server.
  std::unique_ptr<Pipeline> pipeline;
  std::unique_ptr<Tuner> tuner;
  absl::Duration max_lag = absl::InfiniteDuration();
  bool has_retention_flag = false;

  // Each kind of call has its own pool, so that a client with a read token cannot delay an
  // operator.
  Workers costly_reads{"costly-reads", std::max(1U, std::thread::hardware_concurrency() / 2)};
  Workers batches{"batches", std::max(1U, std::thread::hardware_concurrency() / 2)};
  Workers early_reads{"early-reads", 2};  // They wait for their min_position.
  Workers inspections{"inspections", 2};  // Such as GetStats; they wait for the graph.
  Workers operator_calls{"operator", 4};
  Workers pages{"pages", 2};  // One task at most for each paged call, so it never refuses.
};

}  // namespace rosenets
