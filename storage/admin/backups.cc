#include "storage/admin/backups.h"

#include <fcntl.h>

#include <algorithm>
#include <sstream>

#include "absl/strings/ascii.h"
#include "absl/time/clock.h"
#include "fmt/format.h"
#include "fmt/ranges.h"
#include "spdlog/spdlog.h"

#include "core/base/status_macros.h"
#include "storage/admin/copy.h"

namespace rosenets {
namespace {

constexpr const char* kInfoFile = "BACKUP";
constexpr const char* kUnfinished = ".unfinished";  // No backup's name starts with a dot.
constexpr size_t kMaxNameBytes = 100;

absl::Status CheckName(const std::string& name) {
  const auto allowed = [](char c) {
    return absl::ascii_isalnum(c) || c == '.' || c == '-' || c == '_';
  };
  if (!name.empty() && name.size() <= kMaxNameBytes && absl::ascii_isalnum(name[0]) &&
      std::ranges::all_of(name, allowed)) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      fmt::format("name must be 1 to {} letters, digits, dots, dashes and underscores, starting "
                  "with a letter or a digit.",
                  kMaxNameBytes));
}

absl::Status WriteBackup(Store& store, const Path& path, Proceed proceed) {
  ASSIGN_OR_RETURN(Folder folder, Folder::Claim(path, {.restore = true}));
  ASSIGN_OR_RETURN(CopySource source, CopySource::Of(store));
  uint64_t bytes = 0;
  const auto next = [&] {
    absl::StatusOr<std::optional<Piece>> piece = source.Next();
    if (piece.ok() && piece->has_value()) bytes += (*piece)->bytes.size();
    return piece;
  };
  RETURN_IF_ERROR(FillFolder(folder, source.kind(), source.stats().state.commit, next, proceed));
  // A store that was first opened on a full disk can still be backed up, if without an id.
  Folder::EnsureId(store.path()).IgnoreError();
  RETURN_IF_ERROR(Folder::IdentifyCopy(store.path(), path));
  const Stats& stats = source.stats();
  RETURN_IF_ERROR(WriteSmallFile(
      path / kInfoFile,
      fmt::format("microseconds {}\nbytes {}\norders {}\ndigest {}\ncommit {}\ncopy {}\n",
                  absl::ToUnixMicros(absl::Now()), bytes, stats.totals.orders, stats.digest,
                  stats.state.commit, Folder::ReadCopyId(store.path()))));
  RETURN_IF_ERROR(SyncFolder(path));
  return proceed();
}

}  // namespace

absl::StatusOr<File> Backups::AwaitTurn(Proceed proceed) const {
  RETURN_IF_ERROR(CreateFolder(folder_));
  ASSIGN_OR_RETURN(File lock, File::Open(folder_, O_RDONLY | O_DIRECTORY));
  while (!lock.TryLock()) {
    RETURN_IF_ERROR(proceed());
    absl::SleepFor(absl::Milliseconds(20));
  }
  return lock;
}

absl::Status Backups::WithBackupAdvice(const std::string& name, const absl::Status& status) const {
  if (!absl::IsDataLoss(status)) return status;
  return absl::DataLossError(
      fmt::format("The backup {} is damaged: {}. Use another, or start with a new --data-dir and "
                  "--salvage {} to save what it holds.",
                  name, CauseOf(status), (folder_ / name).string()));
}

absl::StatusOr<Backups::Info> Backups::Create(Store& store, const std::string& name,
                                              Proceed proceed) {
  RETURN_IF_ERROR(CheckName(name));
  ASSIGN_OR_RETURN(const File turn, AwaitTurn(proceed));
  if (Exists(folder_ / name)) {
    return absl::AlreadyExistsError(
        fmt::format("A backup named {} exists. Choose another name.", name));
  }
  RETURN_IF_ERROR(RemoveAll(folder_ / kUnfinished));
  if (const absl::Status written = WriteBackup(store, folder_ / kUnfinished, proceed);
      !written.ok()) {
    RemoveAll(folder_ / kUnfinished).IgnoreError();
    return written;
  }
  RETURN_IF_ERROR(Rename(folder_ / kUnfinished, folder_ / name));
  return Describe(name);
}

absl::StatusOr<Backups::Info> Backups::Describe(const std::string& name) const {
  RETURN_IF_ERROR(CheckName(name));
  if (!Exists(folder_ / name / kInfoFile) && !Exists(Folder::DatabaseIn(folder_ / name))) {
    return absl::NotFoundError(fmt::format(
        "{} holds no backup named {}. Check --backup-dir and the name.", folder_.string(), name));
  }
  std::istringstream words(ReadSmallFile(folder_ / name / kInfoFile).value_or(""));
  std::string key;
  int64_t microseconds = 0;
  Info info{.name = name, .store = Folder::ReadId(folder_ / name)};
  words >> key >> microseconds >> key >> info.bytes >> key >> info.orders >> key >> info.digest >>
      key >> info.commit;
  if (!words)
    return WithBackupAdvice(name, Damaged(fmt::format("it has no readable file {}", kInfoFile)));
  words >> key >> info.copy;
  info.time = absl::FromUnixMicros(microseconds);
  return info;
}

absl::StatusOr<Backups::Inventory> Backups::List() const {
  Inventory all;
  if (!Exists(folder_)) return all;
  RETURN_IF_ERROR(ForEachEntry(folder_, [&](const Path& entry) {
    absl::StatusOr<Info> info = Describe(entry.filename());
    if (absl::IsDataLoss(info.status())) all.faults.emplace_back(info.status().message());
    if (info.ok())
      all.backups.push_back(*std::move(info));  // Anything else in the folder is not ours.
    return absl::OkStatus();
  }));
  std::ranges::sort(all.backups, {}, &Info::time);
  std::ranges::sort(all.faults);
  return all;
}

absl::Status Backups::Check(const Info& backup, Proceed proceed) const {
  const Path path = folder_ / backup.name;
  ASSIGN_OR_RETURN(const Folder::Kind kind, Folder::Inspect(path));
  return CheckCopy(Folder::DatabaseIn(path), kind.format, backup.commit, proceed);
}

absl::StatusOr<Backups::Inventory> Backups::Prune(const Store& store, int keep, Proceed proceed) {
  if (keep < 1) return absl::InvalidArgumentError("keep must be at least 1.");
  ASSIGN_OR_RETURN(const File turn, AwaitTurn(proceed));
  ASSIGN_OR_RETURN(Inventory all, List());
  const std::string id = Folder::ReadId(store.path());
  const std::string copy = Folder::ReadCopyId(store.path());
  const absl::Time tomorrow = absl::Now() + absl::Hours(24);
  std::vector<Info> backups;
  std::vector<std::string> of_relatives;
  size_t left = 0;
  for (Info& backup : all.backups) {
    if ((!backup.store.empty() && backup.store != id) || backup.time > tomorrow) {
      ++left;
    } else if (backup.copy != copy) {
      of_relatives.push_back(std::move(backup.name));
    } else {
      backups.push_back(std::move(backup));
    }
  }
  if (left > 0)
    spdlog::info(
        "Pruning leaves {} backups alone: they are another store's, or dated in the future.", left);
  Inventory pruned;
  if (!copy.empty() && !of_relatives.empty()) {
    pruned.faults.push_back(fmt::format(
        "Left alone, since this store is a restored or salvaged copy and did not make them: {}. If "
        "the store that did is no longer in use, delete their folders in {}.",
        fmt::join(of_relatives, ", "), folder_.string()));
  }
  if (std::ssize(backups) <= keep) return pruned;
  for (; keep > 0 && !backups.empty(); backups.pop_back()) {
    const absl::Status checked = Check(backups.back(), proceed);
    RETURN_IF_ERROR(proceed());
    if (checked.ok()) {
      --keep;
    } else {
      pruned.faults.emplace_back(
          WithBackupAdvice(backups.back().name, Damaged(CauseOf(checked))).message());
    }
  }
  for (const Info& backup : backups) {
    // Renamed first, so that a crash leaves no half of a backup under its name.
    RETURN_IF_ERROR(RemoveAll(folder_ / kUnfinished));
    RETURN_IF_ERROR(Rename(folder_ / backup.name, folder_ / kUnfinished));
  }
  RETURN_IF_ERROR(RemoveAll(folder_ / kUnfinished));
  pruned.backups = std::move(backups);
  return pruned;
}

absl::StatusOr<Folder> Backups::Restore(const std::string& name, const Path& data_dir,
                                        std::optional<Model> model) const {
  ASSIGN_OR_RETURN(const Info info, Describe(name));
  absl::StatusOr<CopySource> opened = CopySource::Of(folder_ / name);
  if (!opened.ok()) return WithBackupAdvice(name, opened.status());
  CopySource& source = *opened;
  if (model && *model != source.kind().model) {
    return absl::FailedPreconditionError(
        fmt::format("The backup {} has the model {}. Restore it without --model, then change that "
                    "with --rebuild.",
                    name, NameOf(kModelNames, source.kind().model)));
  }
  ASSIGN_OR_RETURN(Folder folder, Folder::Claim(data_dir, {.restore = true}));
  RETURN_IF_ERROR(Folder::IdentifyCopy(folder_ / name, data_dir));
  RETURN_IF_ERROR(WithBackupAdvice(
      name, FillFolder(folder, source.kind(), info.commit, [&] { return source.Next(); })));
  return folder;
}

}  // namespace rosenets
