#include "server/node/erasures.h"

#include <algorithm>

#include "fmt/format.h"
#include "spdlog/spdlog.h"

#include "core/base/status_macros.h"
#include "core/shop/limits.h"

namespace rosenets {
namespace {

constexpr size_t kMarksAtOnce = 10 * kMaxBatchSize;

// Returns the marks that the store is to apply.
absl::StatusOr<std::vector<ErasureMark>> ReadOwnErasures(const Store& store,
                                                         const std::vector<Path>& backup_dirs) {
  const bool copied = Folder::IsCopied(store.path());
  const std::set<std::string> lineage = LineageOf(store.path(), store.latest().state);
  std::vector<ErasureMark> marks;
  for (const Path& folder : backup_dirs) {
    // A copy that names no store may be anyone's.
    const ErasureArchive archive(folder);
    const ErasureArchive::Contents contents =
        copied && lineage.empty() ? archive.ReadAll() : archive.Read(lineage);
    if (copied) marks.insert(marks.end(), contents.marks.begin(), contents.marks.end());
    if (contents.damaged.empty()) continue;
    const std::string damage = fmt::format("{} is a record of erasures, and cannot be read.",
                                           contents.damaged[0].string());
    if (copied) {
      return absl::DataLossError(fmt::format(
          "{} So an erased customer may be back in {}, which is otherwise complete. Delete that "
          "record, start without --restore, --salvage or --refound, and repeat every `rosenets "
          "forget` that is later than the copy.",
          damage, store.path().string()));
    }
    spdlog::warn("{} Delete it. This store's own erasures are recorded again.", damage);
  }
  return marks;
}

void KeepMissing(Store& store, std::vector<ErasureMark>& marks) {
  store.Hold([&](const Store::Locked& locked) {
    std::erase_if(marks, [&](const ErasureMark& mark) { return locked.shop.erased.Covers(mark); });
  });
}

}  // namespace

ForgetCustomer CommandToForget(Node& node, const std::vector<std::string>& ids) {
  ForgetCustomer command{.now = node.Now()};
  const Store::View view(*node.store);
  for (const std::string& id : ids)
    std::ranges::copy(view.KeysOf(id), std::back_inserter(command.customers));
  return command;
}

Pipeline::Apply WithArchive(Node& node, Pipeline::Apply apply) {
  if (!node.erasure_archive) return apply;
  return [&node, apply = std::move(apply)](
             std::span<Command* const> commands) -> absl::StatusOr<std::vector<Receipt>> {
    const bool erases =
        commands.size() == 1 && (std::holds_alternative<ForgetCustomer>(*commands[0]) ||
                                 std::holds_alternative<ImportErasures>(*commands[0]));
    ASSIGN_OR_RETURN(std::vector<Receipt> receipts, apply(commands));
    // An erasure from the archive itself needs no record, and the folder may be read-only.
    if (!erases || node.phase == Node::Phase::kLoading) return receipts;
    const absl::Status recorded = node.erasure_archive->Flush(*node.store);
    if (recorded.ok()) return receipts;
    return absl::FailedPreconditionError(fmt::format(
        "The erasure is done, but it is not recorded in --backup-dir, so a restore would undo it. "
        "{} Fix that, and the server records it by itself.",
        std::string(recorded.message())));
  };
}

ErasureMarks ReadArchives(const std::vector<Path>& backup_dirs) {
  ErasureMarks marks;
  for (const Path& folder : backup_dirs) {
    for (const ErasureMark& mark : ErasureArchive(folder).ReadAll().marks) marks.Add(mark);
  }
  return marks;
}

absl::Status ApplyArchivedErasures(Node& node, const std::vector<Path>& backup_dirs,
                                   InterruptibleSleep sleep_for) {
  ASSIGN_OR_RETURN(std::vector<ErasureMark> missing, ReadOwnErasures(*node.store, backup_dirs));
  for (bool logged = false; KeepMissing(*node.store, missing), !missing.empty();) {
    const auto some = std::span(missing).first(std::min(missing.size(), kMarksAtOnce));
    const absl::StatusOr<Receipt> receipt =
        node.pipeline->Await(ImportErasures{{some.begin(), some.end()}});
    if (receipt.ok()) {
      spdlog::info("Repeated the erasures that the backup folder records. They removed {} orders.",
                   receipt->removed);
      continue;
    }
    const std::string cause = fmt::format(
        "The store lacks erasures that the backup folder records, and does not serve "
        "before it has them. {}",
        std::string(receipt.status().message()));
    if (node.replica == nullptr) return {receipt.status().code(), cause};
    // It has caught up with a log that it may not write to yet, and so has made those erasures in
    // its own way.
    const LogState log_state = node.store->log_state();
    if (node.replica->follower().status().healthy() &&
        (log_state.format < kFormat || log_state.outdated))
      break;
    if (!std::exchange(logged, true)) spdlog::warn("{}", cause);
    if (!sleep_for(absl::Milliseconds(250))) return absl::CancelledError();
  }
  // A store with an id may have erasures in a --backup-dir that only a later start is given.
  const bool has_all =
      node.erasure_archive || LineageOf(node.store->path(), node.store->latest().state).empty();
  // The store's own checks report a full disk and damage.
  if (has_all && !backup_dirs.empty()) Folder::ClearCopied(node.store->path()).IgnoreError();
  if (!node.erasure_archive) return absl::OkStatus();
  Folder::EnsureId(node.store->path()).IgnoreError();
  node.erasure_archive->AddMissing(*node.store).IgnoreError();
  return absl::OkStatus();
}

absl::Status InheritErasures(Node& node, const std::set<std::string>& store_ids) {
  if (!node.erasure_archive) return absl::OkStatus();
  const ErasureArchive::Contents contents = node.erasure_archive->Read(store_ids);
  if (!contents.damaged.empty()) {
    return absl::DataLossError(
        fmt::format("{} is a record of erasures, and cannot be read. Delete it, import again, and "
                    "repeat every `rosenets forget` that is later than the export.",
                    contents.damaged[0].string()));
  }
  for (std::span marks = contents.marks; !marks.empty();) {
    const auto some = marks.first(std::min(marks.size(), kMarksAtOnce));
    RETURN_IF_ERROR(node.pipeline->Await(ImportErasures{{some.begin(), some.end()}}).status());
    marks = marks.subspan(some.size());
  }
  return absl::OkStatus();
}

}  // namespace rosenets
