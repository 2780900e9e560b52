#include "server/group/newcomer.h"

#include "spdlog/spdlog.h"

#include "core/base/status_macros.h"
#include "server/group/membership.h"
#include "server/group/snapshots.h"

namespace rosenets {
namespace {

absl::Status Attempt(const Log& log, std::optional<Model> model, bool log_has_hole, Folder& folder,
                     Rest rest) {
  ASSIGN_OR_RETURN(const LogInfo info,
                   log.DescribeOrCreate(folder.model(), /*origin=*/0, /*retention_days=*/0));
  RETURN_IF_ERROR(CheckModel(info.charter, model));
  RETURN_IF_ERROR(folder.StartOver(info.charter.model));
  folder.NoteAcknowledged(0);
  if (info.charter.origin == 0 && info.first == 1 && !log_has_hole) return absl::OkStatus();
  RETURN_IF_ERROR(
      FetchSnapshot(log, info.charter, folder, [&] { return rest(absl::ZeroDuration()); }));
  spdlog::info("Filled the store from a peer's snapshot.");
  return absl::OkStatus();
}

}  // namespace

absl::Status PrepareNewcomer(const Log& log, std::optional<Model> model, bool log_has_hole,
                             Folder& folder, Rest rest) {
  for (absl::Status told;;) {
    absl::Status status = Attempt(log, model, log_has_hole, folder, rest);
    if (!absl::IsUnavailable(status) && !absl::IsNotFound(status) &&
        !absl::IsResourceExhausted(status))
      return status;
    if (std::exchange(told, status) != status)
      spdlog::warn("Waiting to join the group. {}", std::string(status.message()));
    log.nats().Disconnect();  // Its server may be cut off from the others.
    if (!rest(absl::Milliseconds(250))) return absl::CancelledError();
  }
}

}  // namespace rosenets
