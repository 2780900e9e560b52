#include "server/group/membership.h"

#include "fmt/format.h"
#include "spdlog/spdlog.h"

#include "core/base/status_macros.h"
#include "server/group/peers.h"

namespace rosenets {
namespace {

constexpr const char* kRefound =
    "Keep every node's folder, since each may hold writes that no other does. To found a new group "
    "with all of them, stop the nodes, and start one with a new --data-dir, a new --nats-stream "
    "and --refound FOLDER,FOLDER,...";

// Returns the error for a store that cannot reach the position `beyond` from the log. The remedy
// depends on whether another node has reached it.
absl::Status CannotCatchUpError(const Log& log, const LogState& log_state, std::string_view cause,
                                uint64_t beyond, absl::StatusCode without_peer) {
  const PeerProgress peers = AskPeers(log, log_state, beyond);
  if (peers == PeerProgress::kAhead) {
    return absl::OutOfRangeError(
        fmt::format("{} Another node follows the log, and is further on. Set this folder aside and "
                    "give this node an empty --data-dir, and it fills itself from that one.",
                    cause));
  }
  if (peers == PeerProgress::kDiverged) {
    return absl::OutOfRangeError(fmt::format(
        "{} The log lost its tail too: the node that follows it lacks writes that this one has. {}",
        cause, kRefound));
  }
  return {without_peer,
          fmt::format("{} No node that is further on has answered, so this may be the last copy. "
                      "If there is one, start it, and then this one again. If not: {}",
                      cause, kRefound)};
}

absl::Status Join(const Log& log, Store& store) {
  const Stats stats = store.latest();
  const LogState& log_state = stats.state.log;
  ASSIGN_OR_RETURN(const UpgradeLog::Chosen own, store.Fingerprint());
  const uint64_t digest = stats.state.commit == 0 ? 0 : own.fingerprint;
  const uint64_t origin = log_state.origin != 0 ? log_state.origin : digest;
  ASSIGN_OR_RETURN(const LogInfo info,
                   log.DescribeOrCreate(stats.model, origin, log_state.retention_days.value_or(0)));
  RETURN_IF_ERROR(CheckModel(info.identity, stats.model));
  if (info.identity.origin != origin) {
    return absl::FailedPreconditionError(fmt::format(
        "This store has data of its own, and the log {} belongs to a group that began without it. "
        "To found a group with this data, choose another --nats-stream. To join that group, start "
        "a node in a new --data-dir, and keep this one.",
        log.name()));
  }
  RETURN_IF_ERROR(store
                      .Apply({}, LogState{.group = info.identity.group,
                                          .joined_at = info.last,
                                          .format = info.identity.format,
                                          .retention_days = info.identity.retention_days})
                      .status());
  spdlog::info("Joined the group {:016x}.", info.identity.group);
  return absl::OkStatus();
}

}  // namespace

absl::Status ClaimLog(const Log& log, Model model, uint64_t origin, int retention_days) {
  const absl::StatusOr<LogInfo> info = log.DescribeOrCreate(model, origin, retention_days);
  if (absl::IsFailedPrecondition(info.status())) return info.status();
  if (!info.ok()) {
    spdlog::warn(
        "The log {} could not be claimed for the new group. Start no other node until this "
        "one serves writes, or that node may found an empty group. {}",
        log.name(), std::string(info.status().message()));
  } else if (info->identity.origin == origin) {
    spdlog::info("Claimed the log {}. Empty nodes may start now, and will wait for this one.",
                 log.name());
  } else {
    return absl::FailedPreconditionError(fmt::format(
        "The log {} already belongs to a group. Nothing was changed. Run this again with another "
        "--nats-stream. If that group has taken writes, stop its nodes and add their folders to "
        "--refound.",
        log.name()));
  }
  return absl::OkStatus();
}

bool IsBootstrapped(Store& store) {
  const LogState log_state = store.log_state();
  return log_state.group != 0 ? log_state.position >= log_state.joined_at
                              : store.latest().state.commit > 0;
}

bool IsDisposable(Store& store, const LogIdentity& identity) {
  return identity.origin == 0 && !IsBootstrapped(store);
}

absl::Status ExplainHole(const Log& log, Store& store, std::string_view missing) {
  const LogState log_state = store.log_state();
  return CannotCatchUpError(log, log_state, fmt::format("The log has a hole. {}", missing),
                            log_state.position + 1, absl::StatusCode::kAborted);
}

absl::Status DivergedError(uint64_t position) {
  return absl::DataLossError(
      fmt::format("The log lost its tail: position {} no longer holds what this node applied. {}",
                  position, kRefound));
}

absl::Status CheckModel(const LogIdentity& identity, std::optional<Model> model) {
  if (!model || model == identity.model) return absl::OkStatus();
  return absl::FailedPreconditionError(fmt::format(
      "The group has the model {0}, and this node has {1}. Start it with --model {0}, and with "
      "--rebuild if it has data.",
      NameOf(kModelNames, identity.model), NameOf(kModelNames, *model)));
}

absl::StatusOr<LogInfo> CheckMembership(const Log& log, Store& store) {
  if (store.log_state().group == 0) RETURN_IF_ERROR(Join(log, store));
  LogState log_state = store.log_state();
  if (log_state.diverged) return DivergedError(log_state.position);
  absl::StatusOr<LogInfo> info = log.Describe(log_state.group);
  if (absl::IsNotFound(info.status()))
    return absl::NotFoundError(
        fmt::format("The log {} is gone from NATS. {}", log.name(), kRefound));
  RETURN_IF_ERROR(info.status());
  if (info->identity.group != log_state.group) {
    return absl::FailedPreconditionError(fmt::format(
        "This store belongs to the group {:016x}, and the log {} to the group {:016x}: it was "
        "created again, or --nats or --nats-stream names another group's. If those are right: {}",
        log_state.group, log.name(), info->identity.group, kRefound));
  }
  RETURN_IF_ERROR(CheckModel(info->identity, store.model()));
  if (info->last < log_state.position) {
    return absl::NotFoundError(fmt::format(
        "The log lost its tail: it ends at position {}, and this node has applied {}. {}",
        info->last, log_state.position, kRefound));
  }
  if (info->first > log_state.position + 1) {
    return CannotCatchUpError(
        log, log_state,
        fmt::format("This store is at position {}, and the log has aged out up to {}.",
                    log_state.position, info->first - 1),
        info->first - 1, absl::StatusCode::kOutOfRange);
  }
  if (info->last <
      log_state.joined_at) {  // It will serve short of that, and must then count as filled.
    log_state.joined_at = info->last;
    RETURN_IF_ERROR(store.Apply({}, log_state).status());
  }
  return info;
}

}  // namespace rosenets
