#include "server/group/bootstrap.h"

#include "spdlog/spdlog.h"

#include "core/base/status_macros.h"
#include "server/group/membership.h"
#include "server/group/snapshots.h"

namespace rosenets {
namespace {

absl::Status TryBootstrap(const Log& log, std::optional<Model> model, bool log_has_hole,
                          Folder& folder, InterruptibleSleep sleep_for) {
  ASSIGN_OR_RETURN(const LogInfo info,
                   log.DescribeOrCreate(folder.model(), /*origin=*/0, /*retention_days=*/0));
  RETURN_IF_ERROR(CheckModel(info.identity, model));
  RETURN_IF_ERROR(folder.StartOver(info.identity.model));
  folder.NoteAcknowledged(0);
  if (info.identity.origin == 0 && info.first == 1 && !log_has_hole) return absl::OkStatus();
  RETURN_IF_ERROR(
      FetchSnapshot(log, info.identity, folder, [&] { return sleep_for(absl::ZeroDuration()); }));
  spdlog::info("Filled the store from a peer's snapshot.");
  return absl::OkStatus();
}

}  // namespace

absl::Status BootstrapFolder(const Log& log, std::optional<Model> model, bool log_has_hole,
                             Folder& folder, InterruptibleSleep sleep_for) {
  for (absl::Status logged;;) {
    absl::Status status = TryBootstrap(log, model, log_has_hole, folder, sleep_for);
    if (!absl::IsUnavailable(status) && !absl::IsNotFound(status) &&
        !absl::IsResourceExhausted(status))
      return status;
    if (std::exchange(logged, status) != status)
      spdlog::warn("Waiting to join the group. {}", std::string(status.message()));
    log.nats().Disconnect();  // Its server may be cut off from the others.
    if (!sleep_for(absl::Milliseconds(250))) return absl::CancelledError();
  }
}

}  // namespace rosenets
