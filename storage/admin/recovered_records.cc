#include "storage/admin/recovered_records.h"

#include <algorithm>
#include <utility>

#include "fmt/format.h"

#include "core/base/bytes.h"
#include "core/base/status_macros.h"
#include "storage/disk/events.h"
#include "storage/disk/format.h"

namespace rosenets {
namespace {

constexpr size_t kPendingBytes = 8 << 20;

// Tells a table of records from one of the journal or the checkpoint.
bool IsSurelyARecord(const RawRecord& record) {
  const std::string_view key = record.key;
  if (key.starts_with(kOrderPrefix)) return DecodeOrderKey(key).ok();
  if (key.starts_with(kErasurePrefix)) return DecodeErasure(key, "").ok();
  if (key.starts_with(kListingPrefix)) return record.value && DecodeListing(*record.value).ok();
  if (key.starts_with(kMergePrefix)) return DecodeMergeKey(key).ok();
  if (key.starts_with(kEventPrefix)) return record.value && DecodeEvent(key, *record.value).ok();
  return key == kStateKey || key == kTuningKey;
}

}  // namespace

absl::StatusOr<RecoveredRecords> RecoveredRecords::Gather(const Path& database,
                                                          const Path& scratch) {
  RecoveredRecords recovered;
  ASSIGN_OR_RETURN(recovered.scratch_,
                   Database::Open(scratch, {.access = Database::Access::kCreate}));
  std::vector<Path> files;
  RETURN_IF_ERROR(ForEachEntry(database, [&](const Path& path) {
    if (path.extension() == ".sst" || path.extension() == ".log") files.push_back(path);
    return absl::OkStatus();
  }));
  std::ranges::sort(files);
  for (const Path& path : files) {
    recovered.AddFile(path);
    RETURN_IF_ERROR(recovered.stored_);
  }
  RETURN_IF_ERROR(recovered.StorePending());
  return recovered;
}

absl::Status RecoveredRecords::ForEach(Database::Visit visit, std::string_view prefix) const {
  return scratch_->Scan(ColumnFamily::kRecords, prefix,
                        [&](std::string_view key, std::string_view version) {
                          ByteReader in(version);
                          in.Sortable();
                          return in.Flag() ? visit(key, in.Text()) : absl::OkStatus();
                        });
}

void RecoveredRecords::AddFile(const Path& path) {
  const bool is_table = path.extension() == ".sst";
  const std::optional<TableLabel> label = is_table ? ReadLabel(path) : std::nullopt;
  if (label && !label->of_records) return;
  const absl::StatusOr<std::string> bytes = ReadAroundBadSectors(path);
  if (!bytes.ok()) {
    faults_.emplace_back(bytes.status().message());
  } else if (is_table) {
    AddTable(path, label, *bytes);
  } else if (const uint64_t lost =
                 ScanRawLog(*bytes, [&](const RawRecord& record) { Add(record); });
             lost > 0) {
    faults_.push_back(
        fmt::format("{}, a log of the latest writes: {} of its {} bytes cannot be read.",
                    path.string(), lost, bytes->size()));
  }
}

void RecoveredRecords::AddTable(const Path& path, const std::optional<TableLabel>& label,
                                std::string_view bytes) {
  bool of_records = label.has_value();
  if (!label)
    ScanRawTable(bytes, [&](const RawRecord& record) { of_records |= IsSurelyARecord(record); });
  uint64_t read = 0;
  if (of_records) {
    ScanRawTable(bytes, [&](const RawRecord& record) {
      Add(record);
      ++read;
    });
  }
  if (!label) {
    faults_.push_back(fmt::format("{} no longer says what it held; {} records were found in it.",
                                  path.string(), read));
  } else if (read < label->entries) {
    faults_.push_back(fmt::format("{}: {} of its {} records cannot be read.", path.string(),
                                  label->entries - read, label->entries));
  }
}

// A version starts with its sequence number, so that the later of two is the greater.
void RecoveredRecords::Add(const RawRecord& record) {
  if (!stored_.ok()) return;
  std::string version = ByteWriter()
                            .Sortable(record.sequence)
                            .Flag(record.value.has_value())
                            .Text(record.value.value_or(""))
                            .Finish();
  pending_bytes_ += record.key.size() + version.size();
  std::string& latest = pending_[std::string(record.key)];
  if (version > latest) latest = std::move(version);
  if (pending_bytes_ >= kPendingBytes) stored_ = StorePending();
}

absl::Status RecoveredRecords::StorePending() {
  std::vector<Mutation> later;
  for (auto& [key, version] : std::exchange(pending_, {})) {
    ASSIGN_OR_RETURN(const auto stored, scratch_->Get(ColumnFamily::kRecords, key));
    if (!stored || version > *stored)
      later.push_back({ColumnFamily::kRecords, key, std::move(version)});
  }
  pending_bytes_ = 0;
  return scratch_->Write(later);
}

}  // namespace rosenets
