#include "storage/admin/erasure_archive.h"

#include <algorithm>
#include <random>

#include "core/base/bytes.h"
#include "core/base/hash.h"
#include "core/base/status_macros.h"
#include "core/shop/limits.h"

namespace rosenets {
namespace {

constexpr size_t kMaxArchiveFileBytes = 1 << 20;  // Ample for kMaxBatchSize marks.

// Returns false if the file is damaged.
bool ReadMarksFile(const Path& path, std::vector<ErasureMark>& marks) {
  const absl::StatusOr<std::string> bytes = ReadSmallFile(path, kMaxArchiveFileBytes);
  if (!bytes.ok() || IdText(HashText(*bytes)) != path.filename()) return false;
  for (ByteReader in(*bytes); !in.rest().empty();) {
    const std::optional<ErasureMark> mark = ErasureMark::FromBytes(in.Text());
    if (!mark) return false;
    marks.push_back(*mark);
  }
  return true;
}

absl::Status WriteMarksFile(const Path& folder, std::span<const ErasureMark> marks) {
  ByteWriter out;
  for (const ErasureMark& mark : marks) out.Text(mark.ToBytes());
  const std::string bytes = out.Finish();
  RETURN_IF_ERROR(CreateFolder(folder));
  // Another node of the group may be writing the same file.
  const Path unfinished = folder / (".unfinished-" + std::to_string(std::random_device()()));
  absl::Status status = WriteSmallFile(unfinished, bytes);
  if (status.ok()) status = Rename(unfinished, folder / IdText(HashText(bytes)));
  if (!status.ok()) RemoveAll(unfinished).IgnoreError();
  return status;
}

}  // namespace

std::set<std::string> LineageOf(const Path& data_dir, const State& state) {
  std::set<std::string> ids = state.ancestors;
  if (std::string own = Folder::ReadId(data_dir); IsIdText(own)) ids.insert(std::move(own));
  if (state.log.group != 0) ids.insert(IdText(state.log.group));
  return ids;
}

ErasureArchive::Contents ErasureArchive::Read(const std::set<std::string>& ids) const {
  Contents contents;
  const auto read = [&](const Path& file) {
    if (IsIdText(file.filename().string()) && !ReadMarksFile(file, contents.marks))
      contents.damaged.push_back(file);
    return absl::OkStatus();
  };
  for (const std::string& id : ids) {
    if (Exists(folder_ / id) && !ForEachEntry(folder_ / id, read).ok())
      contents.damaged.push_back(folder_ / id);
  }
  return contents;
}

ErasureArchive::Contents ErasureArchive::ReadAll() const {
  std::set<std::string> ids;
  const auto note = [&](const Path& entry) {
    ids.insert(entry.filename());
    return absl::OkStatus();
  };
  if (Exists(folder_) && !ForEachEntry(folder_, note).ok()) return {.damaged = {folder_}};
  return Read(ids);
}

void ErasureArchive::Add(std::span<const ErasureMark> marks) {
  const MutexLock lock(mutex_);
  pending_.insert(pending_.end(), marks.begin(), marks.end());
}

absl::Status ErasureArchive::AddMissing(const Store& store) {
  ASSIGN_OR_RETURN(std::vector<ErasureMark> marks, ReadErasureMarks(store.database()));
  std::vector<ErasureMarks> recorded;
  for (const std::string& id : LineageOf(store.path(), store.latest().state)) {
    recorded.emplace_back();
    for (const ErasureMark& mark : Read({id}).marks) recorded.back().Add(mark);
  }
  std::erase_if(marks, [&](const ErasureMark& mark) {
    return !recorded.empty() &&
           std::ranges::all_of(recorded, [&](const ErasureMarks& one) { return one.Covers(mark); });
  });
  Add(marks);
  return absl::OkStatus();
}

absl::Status ErasureArchive::Flush(const Store& store) {
  const MutexLock one_at_a_time(flush_mutex_);
  MutexLock lock(mutex_);
  const std::vector<ErasureMark> marks = pending_;
  lock.unlock();
  if (marks.empty()) return absl::OkStatus();

  const State state = store.latest().state;
  if (LineageOf(store.path(), state).empty())
    RETURN_IF_ERROR(Folder::EnsureId(store.path()).status());
  for (const std::string& id : LineageOf(store.path(), state)) {
    for (size_t first = 0; first < marks.size(); first += kMaxBatchSize) {
      RETURN_IF_ERROR(WriteMarksFile(
          folder_ / id,
          std::span(marks).subspan(first, std::min(kMaxBatchSize, marks.size() - first))));
    }
  }
  lock.lock();
  pending_.erase(pending_.begin(), pending_.begin() + std::ssize(marks));
  return absl::OkStatus();
}

}  // namespace rosenets
