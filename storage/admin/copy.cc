#include "storage/admin/copy.h"

#include <fcntl.h>

#include <algorithm>
#include <utility>

#include "fmt/format.h"

#include "core/base/status_macros.h"
#include "storage/migrate/old_state.h"

namespace rosenets {
namespace {

constexpr uint64_t kSyncBytes = 4 << 20;  // A sync cannot be cancelled, so each is kept short.

absl::Status WritePieces(const Path& folder,
                         absl::FunctionRef<absl::StatusOr<std::optional<Piece>>()> next,
                         Proceed proceed) {
  std::optional<File> file;
  std::string name;
  uint64_t offset = 0;
  while (true) {
    RETURN_IF_ERROR(proceed());
    ASSIGN_OR_RETURN(const std::optional<Piece> piece, next());
    if (file && (!piece || piece->file != name)) RETURN_IF_ERROR(file->Sync());
    if (!piece) return SyncFolder(folder);
    if (!file || piece->file != name) {
      name = piece->file;
      if (name.find('/') != std::string::npos) return Damaged("a copy names a file outside it");
      ASSIGN_OR_RETURN(file, File::Create(folder / name));
      offset = 0;
    }
    RETURN_IF_ERROR(file->Write(offset, piece->bytes));
    const uint64_t before = std::exchange(offset, offset + piece->bytes.size());
    if (offset / kSyncBytes > before / kSyncBytes) RETURN_IF_ERROR(file->Sync());
  }
}

}  // namespace

absl::StatusOr<CopySource> CopySource::Of(Store& store) {
  CopySource source;
  source.kind_.model = store.model();
  absl::StatusOr<Database::LiveFiles> files;
  store.Hold([&](const Store::Locked& locked) {
    source.stats_ = locked.stats;
    files = locked.database.PinFiles();
  });
  ASSIGN_OR_RETURN(source.files_, std::move(files));
  return source;
}

absl::StatusOr<CopySource> CopySource::Of(const Path& folder) {
  CopySource source;
  ASSIGN_OR_RETURN(source.kind_, Folder::Inspect(folder));
  ASSIGN_OR_RETURN(source.files_, Database::FilesIn(Folder::DatabaseIn(folder)));
  return source;
}

absl::StatusOr<std::optional<Piece>> CopySource::Next(uint64_t max_bytes) {
  if (file_ == files_.entries.size()) return std::nullopt;
  const Database::LiveFiles::Entry& entry = files_.entries[file_];
  Piece piece{entry.path.filename(), entry.content};
  if (entry.content.empty()) {
    const uint64_t wanted = std::min(max_bytes, entry.size - offset_);
    ASSIGN_OR_RETURN(const File file, File::Open(entry.path, O_RDONLY));
    ASSIGN_OR_RETURN(piece.bytes, file.Read(offset_, wanted));
    if (piece.bytes.size() < wanted)
      return Damaged(fmt::format("{} is cut short", entry.path.string()));
  }
  if ((offset_ += piece.bytes.size()) >= entry.size) {
    ++file_;
    offset_ = 0;
  }
  return piece;
}

absl::Status CheckCopy(const Path& path, int format, uint64_t commit, Proceed proceed) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Database> copy,
                   Database::Open(path, {.access = Database::Access::kReadOnly}));
  ASSIGN_OR_RETURN(const State state, ReadStateOfFormat(*copy, format));
  ASSIGN_OR_RETURN(const uint64_t digest, ScanAndDigest(*copy, nullptr, proceed));
  if (digest != state.records_digest || state.commit != commit)
    return Damaged("the copy does not hold what was written");
  return copy->VerifyChecksums();
}

absl::Status FillFolder(Folder& folder, Folder::Kind kind, uint64_t commit,
                        absl::FunctionRef<absl::StatusOr<std::optional<Piece>>()> next,
                        Proceed proceed) {
  const Path path = Folder::DatabaseIn(folder.path());
  RETURN_IF_ERROR(RemoveAll(path));
  RETURN_IF_ERROR(CreateFolder(path));
  RETURN_IF_ERROR(WritePieces(path, next, proceed));
  RETURN_IF_ERROR(CheckCopy(path, kind.format, commit, proceed));
  return folder.Finish(kind);
}

}  // namespace rosenets
