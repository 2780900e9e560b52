#include "storage/disk/folder.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <random>
#include <sstream>
#include <string>

#include "absl/strings/ascii.h"
#include "fmt/format.h"

#include "core/base/bytes.h"
#include "core/base/hash.h"
#include "core/base/mutex.h"
#include "core/base/status_macros.h"
#include "storage/disk/format.h"

namespace rosenets {
namespace {

using Stage = Folder::Stage;

constexpr const char* kMarker = "ROSENETS";
constexpr const char* kNextMarker = "ROSENETS.next";
constexpr const char* kAcknowledged = "acknowledged";
constexpr const char* kId = "id";
constexpr const char* kCopyId = "copy-id";
constexpr const char* kCopied = "copied";
constexpr Names<Stage, 5> kStageNames = {{{"ready", Stage::kReady},
                                          {"creating", Stage::kCreating},
                                          {"restoring", Stage::kRestoring},
                                          {"rebuilding", Stage::kRebuilding},
                                          {"replacing", Stage::kReplacing}}};

struct Marker {
  Folder::Kind kind;
  Stage stage;
};

template <typename... Arguments>
absl::Status Refuse(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  return absl::FailedPreconditionError(fmt::format(format, std::forward<Arguments>(arguments)...));
}

std::string ReadIdFile(const Path& file) {
  return std::string(absl::StripAsciiWhitespace(ReadSmallFile(file).value_or("")));
}

absl::Status WriteIdFile(const Path& file, const std::string& id) {
  RETURN_IF_ERROR(WriteSmallFile(file, id));
  return SyncFolder(file.parent_path());
}

std::string RandomId() {
  std::random_device random;
  return IdText(uint64_t{random()} << 32 | random());
}

absl::StatusOr<Marker> ReadMarker(const Path& folder) {
  ASSIGN_OR_RETURN(const std::string text, ReadSmallFile(folder / kMarker));
  std::istringstream words(text);
  const auto value_of = [&](std::string_view key) {
    std::string found_key;
    std::string value;
    words >> found_key >> value;
    return found_key == key ? value : "";
  };
  int format = 0;
  std::istringstream(value_of("format")) >> format;
  if (format > kFormat) {
    return Refuse("{} has format {}, and this release reads up to format {}. Run a newer release.",
                  folder.string(), format, kFormat);
  }
  const std::optional<Model> model = Named(kModelNames, value_of("model"));
  const std::optional<Stage> stage = Named(kStageNames, value_of("stage"));
  if (format < 1 || !model || !stage) {
    return WithSalvageAdvice(
        Damaged(fmt::format("{} cannot be understood", (folder / kMarker).string())));
  }
  return Marker{{*model, format}, *stage};
}

uint64_t ReadAcknowledged(const Path& folder) {
  const std::string bytes = ReadSmallFile(folder / kAcknowledged).value_or("");
  ByteReader in(bytes);
  const uint64_t commit = in.Sortable();
  return in.Sortable() == Mix(commit, 0) ? commit : 0;
}

absl::Status CheckUnused(const Path& folder) {
  if (Exists(Folder::DatabaseIn(folder) / "CURRENT")) {
    return Refuse(
        "{0} is not a RoseNets store, or has lost its file {1}. Give --data-dir a new or empty "
        "folder and, if this was a store, add --salvage {0}.",
        folder.string(), kMarker);
  }
  return ForEachEntry(folder, [&](const Path& entry) {
    if (entry.filename() == "lost+found" || entry.filename() == kNextMarker)
      return absl::OkStatus();
    return Refuse(
        "{} is not a RoseNets store, and it is not empty (it holds {}). Give --data-dir a "
        "new or empty folder.",
        folder.string(), entry.filename().string());
  });
}

}  // namespace

absl::StatusOr<Folder> Folder::Claim(const Path& path, const Request& request) {
  RETURN_IF_ERROR(CreateFolder(path));
  ASSIGN_OR_RETURN(File lock, File::Open(path, O_RDONLY | O_DIRECTORY));
  if (!lock.TryLock()) {
    return Refuse(
        "{} is in use by another server. Stop that one, or give this one its own --data-dir.",
        path.string());
  }
  Folder folder(path, std::move(lock));
  if (Exists(path / kMarker)) {
    RETURN_IF_ERROR(folder.ClaimStore(request));
  } else {
    RETURN_IF_ERROR(CheckUnused(path));
    RETURN_IF_ERROR(folder.ClaimUnused(request));
  }
  ASSIGN_OR_RETURN(folder.acknowledged_, File::Open(path / kAcknowledged, O_RDWR | O_CREAT));
  return folder;
}

absl::Status Folder::ClaimUnused(const Request& request) {
  chmod(path_.c_str(), S_IRWXU);  // May fail on another's folder; the files in it are private too.
  RETURN_IF_ERROR(WriteMarker({request.model.value_or(Model::kShop)},
                              request.restore ? Stage::kRestoring : Stage::kCreating));
  RETURN_IF_ERROR(RemoveAll(NextDatabaseIn(path_)));
  RETURN_IF_ERROR(RemoveAll(DatabaseIn(path_)));
  return CreateFolder(DatabaseIn(path_));
}

absl::Status Folder::ClaimStore(const Request& request) {
  ASSIGN_OR_RETURN(const Marker marker, ReadMarker(path_));
  if (marker.stage == Stage::kRestoring && !request.restore) {
    return Refuse(
        "{} holds a restore or a salvage that did not finish. Start with --restore or --salvage "
        "again, or with --refound if that began it.",
        path_.string());
  }
  // Nothing was ever acknowledged from these two.
  if (marker.stage == Stage::kCreating || marker.stage == Stage::kRestoring)
    return ClaimUnused(request);

  if (request.restore) {
    return Refuse(
        "{} already holds a store, and a restore or a salvage never overwrites one. Give "
        "--data-dir a new folder, or leave out --restore, --salvage and --refound to serve this "
        "one.",
        path_.string());
  }
  const Model model = request.model.value_or(marker.kind.model);
  if (model != marker.kind.model && !request.rebuild) {
    return Refuse(
        "{} was created with the model {}, not {}. Leave out --model, or add --rebuild to "
        "change it.",
        path_.string(), NameOf(kModelNames, marker.kind.model), NameOf(kModelNames, model));
  }
  if (marker.stage == Stage::kReplacing) RETURN_IF_ERROR(FinishReplacing(marker.kind));
  model_ = model;
  format_ = marker.kind.format;
  const bool rebuild = request.rebuild || marker.stage == Stage::kRebuilding;
  stage_ = rebuild ? Stage::kRebuilding : Stage::kReady;
  return RemoveAll(NextDatabaseIn(path_));
}

absl::StatusOr<Folder::Kind> Folder::Inspect(const Path& path) {
  ASSIGN_OR_RETURN(const Marker marker, ReadMarker(path));
  if (marker.stage != Stage::kReady) return Refuse("{} holds an unfinished store.", path.string());
  return marker.kind;
}

absl::StatusOr<Folder::DamagedStore> Folder::InspectDamaged(const Path& path) {
  ASSIGN_OR_RETURN(File lock, File::Open(path, O_RDONLY | O_DIRECTORY));
  if (!lock.TryLock())
    return Refuse("{} is in use by a server. Stop that one first.", path.string());
  DamagedStore damaged_store{.lock = std::move(lock), .acknowledged = ReadAcknowledged(path)};
  if (ReadSmallFile(path / kMarker).ok()) {
    const absl::StatusOr<Marker> marker = ReadMarker(path);
    if (!marker.ok() && !absl::IsDataLoss(marker.status())) return marker.status();
    if (marker.ok() && marker->stage == Stage::kReplacing) {
      return Refuse("{} holds a rebuild that is all but finished. Start with it as --data-dir.",
                    path.string());
    }
    if (marker.ok()) damaged_store.model = marker->kind.model;
    if (marker.ok()) damaged_store.format = marker->kind.format;
  }
  if (!Exists(DatabaseIn(path))) {
    return Refuse(
        "{} has no folder db, so there is nothing to save. Give --salvage a store's or a backup's "
        "folder.",
        path.string());
  }
  return damaged_store;
}

std::string Folder::ReadId(const Path& path) { return ReadIdFile(path / kId); }

absl::StatusOr<std::string> Folder::EnsureId(const Path& path) {
  static Mutex mutex;
  const MutexLock lock(mutex);
  if (ReadId(path).empty()) RETURN_IF_ERROR(WriteIdFile(path / kId, RandomId()));
  return ReadId(path);
}

std::string Folder::ReadCopyId(const Path& path) { return ReadIdFile(path / kCopyId); }

absl::Status Folder::IdentifyCopy(const Path& from, const Path& to) {
  RETURN_IF_ERROR(WriteIdFile(to / kId, ReadId(from)));
  return WriteIdFile(to / kCopyId, RandomId());
}

std::optional<absl::Time> Folder::LastWrite(const Path& path) {
  struct stat file {};
  if (stat((path / kAcknowledged).c_str(), &file) != 0 || file.st_size == 0) return std::nullopt;
  return absl::TimeFromTimespec(file.st_mtim);
}

bool Folder::IsCopied(const Path& path) { return Exists(path / kCopied); }

absl::Status Folder::ClearCopied(const Path& path) { return RemoveAll(path / kCopied); }

absl::Status Folder::Finish(Kind kind) {
  if (stage_ == Stage::kRestoring) RETURN_IF_ERROR(WriteSmallFile(path_ / kCopied, ""));
  return WriteMarker(kind, Stage::kReady);
}

absl::Status Folder::Replace() {
  RETURN_IF_ERROR(WriteMarker({model_}, Stage::kReplacing));
  return FinishReplacing({model_});
}

absl::Status Folder::ReplaceWith(const Path& other) {
  RETURN_IF_ERROR(Rename(DatabaseIn(other), NextDatabaseIn(path_)));
  // The other store counts its commits differently.
  RETURN_IF_ERROR(WriteSmallFile(path_ / kAcknowledged, ""));
  return Replace();
}

absl::Status Folder::FinishReplacing(Kind kind) {
  if (Exists(NextDatabaseIn(path_))) {
    RETURN_IF_ERROR(RemoveAll(DatabaseIn(path_)));
    RETURN_IF_ERROR(Rename(NextDatabaseIn(path_), DatabaseIn(path_)));
  }
  return Finish(kind);
}

absl::Status Folder::WriteMarker(Kind kind, Stage stage) {
  RETURN_IF_ERROR(
      WriteSmallFile(path_ / kNextMarker,
                     fmt::format("format {}\nmodel {}\nstage {}\n", kind.format,
                                 NameOf(kModelNames, kind.model), NameOf(kStageNames, stage))));
  model_ = kind.model;
  format_ = kind.format;
  stage_ = stage;
  return Rename(path_ / kNextMarker, path_ / kMarker);
}

void Folder::NoteAcknowledged(uint64_t commit) {
  if (!acknowledged_) return;
  // A count that stays behind only makes the check weaker.
  acknowledged_->Write(0, ByteWriter().Sortable(commit).Sortable(Mix(commit, 0)).Finish())
      .IgnoreError();
}

absl::Status Folder::CheckAcknowledged(uint64_t recovered_commit) const {
  const uint64_t commit = ReadAcknowledged(path_);
  if (commit <= recovered_commit) return absl::OkStatus();
  return Damaged(fmt::format("its write-ahead log ends at commit {}, but {} were acknowledged",
                             recovered_commit, commit));
}

}  // namespace rosenets
