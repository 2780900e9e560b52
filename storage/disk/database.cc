#include "storage/disk/database.h"

#include "absl/container/flat_hash_set.h"
#include "fmt/format.h"
#include "rocksdb/db.h"
#include "rocksdb/filter_policy.h"
#include "rocksdb/listener.h"
#include "rocksdb/sst_file_writer.h"
#include "rocksdb/table.h"

#include "core/base/status_macros.h"
#include "storage/disk/damage.h"
#include "storage/disk/retrying_file_system.h"
#include "storage/disk/rocksdb_compat.h"

namespace rosenets {
namespace {

constexpr uint64_t kMiB = 1 << 20;
// Newer versions of RocksDB default to a table format that 7.8 cannot read, and a store must open
// on every supported system. remains.cc also depends on this format, and on the records' checksum
// and compression.
constexpr uint32_t kTableFormat = 5;

absl::Status Convert(const rocksdb::Status& status) {
  if (status.ok()) return absl::OkStatus();
  if (status.IsCorruption() || status.IsPathNotFound()) return Damaged(status.ToString());
  return absl::UnavailableError(fmt::format("The disk failed: {}.", status.ToString()));
}

class FailureListener : public rocksdb::EventListener {
 public:
  explicit FailureListener(std::function<void(const absl::Status&)> on_failure)
      : on_failure_(std::move(on_failure)) {}

  void OnBackgroundError(rocksdb::BackgroundErrorReason /*reason*/,
                         rocksdb::Status* error) override {
    if (on_failure_) on_failure_(Convert(*error));
  }

  // After a failed sync the kernel may have dropped the pages, so only a restart knows what is
  // there.
  void OnErrorRecoveryBegin(rocksdb::BackgroundErrorReason /*reason*/, rocksdb::Status /*error*/,
                            bool* auto_recovery) override {
    *auto_recovery = false;
  }

 private:
  std::function<void(const absl::Status&)> on_failure_;
};

// RocksDB's own log file would be on the store's disk, and RocksDB aborts once a write to it has
// failed. Every failure that matters also comes as a status.
class NoInfoLog : public rocksdb::Logger {
 public:
  using Logger::Logv;
  void Logv(const char* /*format*/, va_list /*arguments*/) override {}
};

rocksdb::DBOptions DatabaseOptions(const Database::Options& from, rocksdb::Env* env) {
  rocksdb::DBOptions options;
  options.env = env;
  options.create_if_missing = from.access == Database::Access::kCreate;
  options.create_missing_column_families = options.create_if_missing;
  // The default mode drops, in silence, everything after a damaged record.
  options.wal_recovery_mode = rocksdb::WALRecoveryMode::kTolerateCorruptedTailRecords;
  if (from.access == Database::Access::kDespiteDamage) {
    options.wal_recovery_mode = rocksdb::WALRecoveryMode::kSkipAnyCorruptedRecords;
    options.paranoid_checks = false;
  }
  options.max_bgerror_resume_count = 0;    // A failed sync may have dropped pages.
  options.max_total_wal_size = 64 * kMiB;  // Bounds what a start has to read back.
  options.allow_fallocate = false;         // Or a small store would take hundreds of megabytes.
  options.max_open_files = 512;
  options.max_file_opening_threads = 1;
  options.info_log = std::make_shared<NoInfoLog>();
  options.stats_dump_period_sec = 0;
  options.listeners.push_back(std::make_shared<FailureListener>(from.on_failure));
  return options;
}

// In the order of ColumnFamily.
std::vector<rocksdb::ColumnFamilyDescriptor> ColumnFamilies() {
  rocksdb::ColumnFamilyOptions plain;
  plain.compression = rocksdb::kNoCompression;  // Varints hardly compress.
  plain.write_buffer_size = 32 * kMiB;
  plain.level_compaction_dynamic_level_bytes = true;

  // Nearly every lookup is for an order that is not there.
  rocksdb::ColumnFamilyOptions records = plain;
  rocksdb::BlockBasedTableOptions tables;
  tables.format_version = kTableFormat;
  tables.checksum = rocksdb::kXXH3;
  tables.filter_policy.reset(rocksdb::NewBloomFilterPolicy(10));
  records.table_factory.reset(rocksdb::NewBlockBasedTableFactory(tables));
  records.memtable_prefix_bloom_size_ratio = 0.02;
  records.memtable_whole_key_filtering = true;
  records.compression = rocksdb::kLZ4Compression;

  // Only ever read from end to end.
  plain.level0_file_num_compaction_trigger = 2;  // A checkpoint outdates much of the one before.
  rocksdb::BlockBasedTableOptions large_blocks;
  large_blocks.format_version = kTableFormat;
  large_blocks.block_size = 64 << 10;
  large_blocks.no_block_cache = true;
  plain.table_factory.reset(rocksdb::NewBlockBasedTableFactory(large_blocks));
  return {{rocksdb::kDefaultColumnFamilyName, records}, {"journal", plain}, {"checkpoint", plain}};
}

// The first key after all that start with `prefix`; empty if there is none.
std::string Successor(std::string_view prefix) {
  std::string next(prefix);
  while (!next.empty() && next.back() == '\xff') next.pop_back();
  if (!next.empty()) ++next.back();
  return next;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Database>> Database::Open(const Path& path, const Options& options) {
  if (options.access != Access::kCreate && !Exists(path / "CURRENT")) {
    return Damaged(fmt::format("{} is missing", (path / "CURRENT").string()));
  }
  std::unique_ptr<Database> database(new Database);
  database->files_ = std::make_shared<RetryingFileSystem>(
      (options.env != nullptr ? options.env : rocksdb::Env::Default())->GetFileSystem());
  database->env_ = rocksdb::NewCompositeEnv(database->files_);
  std::vector<rocksdb::ColumnFamilyDescriptor> families = ColumnFamilies();
  if (options.access == Access::kRecordsOnly) families.resize(1);
  const rocksdb::DBOptions settings = DatabaseOptions(options, database->env_.get());
  const bool writes = options.access == Access::kOpen || options.access == Access::kCreate;
  RETURN_IF_ERROR(Convert(OpenInto(database->db_, [&](auto* db) {
    return writes
               ? rocksdb::DB::Open(settings, path, families, &database->families_, db)
               : rocksdb::DB::OpenForReadOnly(settings, path, families, &database->families_, db);
  })));
  database->files_->set_retrying(writes);
  database->writes_ = writes;
  return database;
}

Database::Database() = default;

Database::~Database() {
  if (db_ == nullptr) return;
  files_->set_retrying(false);
  for (rocksdb::ColumnFamilyHandle* family : families_) db_->DestroyColumnFamilyHandle(family);
}

absl::StatusOr<std::optional<std::string>> Database::Get(ColumnFamily family, std::string_view key,
                                                         const Snapshot& snapshot) const {
  rocksdb::ReadOptions options;
  options.snapshot = snapshot.get();
  std::string value;
  const rocksdb::Status status = db_->Get(options, Handle(family), key, &value);
  if (status.IsNotFound()) return std::nullopt;
  RETURN_IF_ERROR(Convert(status));
  return value;
}

absl::Status Database::Scan(ColumnFamily family, std::string_view prefix, Visit visit,
                            const Snapshot& snapshot, std::string_view start) const {
  const std::string end = Successor(prefix);
  const rocksdb::Slice upper_bound(end);
  rocksdb::ReadOptions options;
  options.snapshot = snapshot.get();
  options.fill_cache = false;
  if (!end.empty()) options.iterate_upper_bound = &upper_bound;
  const std::unique_ptr<rocksdb::Iterator> it(db_->NewIterator(options, Handle(family)));
  for (it->Seek(start.empty() ? prefix : start); it->Valid(); it->Next()) {
    RETURN_IF_ERROR(visit(it->key().ToStringView(), it->value().ToStringView()));
  }
  return Convert(it->status());
}

Database::Snapshot Database::TakeSnapshot() const {
  return {db_->GetSnapshot(),
          [db = db_.get()](const rocksdb::Snapshot* snapshot) { db->ReleaseSnapshot(snapshot); }};
}

absl::Status Database::Write(const std::vector<Mutation>& mutations) {
  rocksdb::WriteBatch batch;
  for (const Mutation& mutation : mutations) {
    RETURN_IF_ERROR(Convert(mutation.value
                                ? batch.Put(Handle(mutation.family), mutation.key, *mutation.value)
                                : batch.Delete(Handle(mutation.family), mutation.key)));
  }
  rocksdb::WriteOptions options;
  options.sync = true;
  writing_since_ = std::chrono::steady_clock::now();
  const rocksdb::Status status = db_->Write(options, &batch);
  writing_since_ = std::chrono::steady_clock::time_point();
  return Convert(status);
}

std::chrono::steady_clock::duration Database::write_wait() const {
  const std::chrono::steady_clock::time_point since = writing_since_;
  if (since == std::chrono::steady_clock::time_point()) return {};
  return std::chrono::steady_clock::now() - since;
}

absl::Status Database::Ingest(absl::FunctionRef<void(Emit)> produce, ColumnFamily family) {
  rocksdb::ColumnFamilyHandle* handle = Handle(family);
  const std::string path = db_->GetName() + "/checkpoint.incoming";
  // A crash may have left it as a second name of a live table, which must not be written through.
  db_->GetEnv()->DeleteFile(path);
  rocksdb::SstFileWriter writer({}, db_->GetOptions(handle), handle,
                                /*invalidate_page_cache=*/false);
  rocksdb::Status status = writer.Open(path);
  produce([&](std::string_view key, std::optional<std::string_view> value) {
    if (status.ok()) status = value ? writer.Put(key, *value) : writer.Delete(key);
  });
  if (status.ok()) status = writer.Finish();
  rocksdb::IngestExternalFileOptions options;
  options.move_files = true;
  options.write_global_seqno = false;
  if (status.ok()) status = db_->IngestExternalFile(handle, {path}, options);
  if (!status.ok()) db_->GetEnv()->DeleteFile(path);
  return Convert(status);
}

absl::Status Database::Flush() { return Convert(db_->Flush({}, families_)); }

absl::Status Database::Compact(ColumnFamily family, std::string_view prefix) {
  const std::string after = Successor(prefix);
  const rocksdb::Slice begin(prefix);
  const rocksdb::Slice end(after);
  rocksdb::CompactRangeOptions options;
  options.exclusive_manual_compaction = false;
  options.bottommost_level_compaction = rocksdb::BottommostLevelCompaction::kForceOptimized;
  const rocksdb::Status status = db_->CompactRange(
      options, Handle(family), prefix.empty() ? nullptr : &begin, after.empty() ? nullptr : &end);
  if (status.IsManualCompactionPaused()) return absl::CancelledError("The store is closing.");
  return Convert(status);
}

bool Database::HasSnapshots() const {
  uint64_t count = 0;
  return db_->GetIntProperty(rocksdb::DB::Properties::kNumSnapshots, &count) && count > 0;
}

void Database::BeginClose() {
  files_->set_retrying(false);
  db_->DisableManualCompaction();
}

absl::StatusOr<std::vector<std::string>> Database::LogFiles() const {
  std::vector<std::string> names;
  RETURN_IF_ERROR(Convert(env_->GetChildren(db_->GetName(), &names)));
  std::erase_if(names, [&](const std::string& name) {
    uint64_t size = 0;
    return !name.ends_with(".log") || !env_->GetFileSize(db_->GetName() + "/" + name, &size).ok() ||
           size == 0;
  });
  return names;
}

absl::StatusOr<std::vector<std::string>> Database::FilesBesideTables() const {
  std::vector<std::string> names;
  RETURN_IF_ERROR(Convert(env_->GetChildren(db_->GetName(), &names)));
  std::vector<rocksdb::LiveFileMetaData> tables;
  db_->GetLiveFilesMetaData(&tables);
  absl::flat_hash_set<std::string> live;
  for (const rocksdb::LiveFileMetaData& table : tables) live.insert(table.relative_filename);
  std::erase_if(names, [&](const std::string& name) {
    return live.contains(name) || !(name.ends_with(".sst") || name.ends_with(".log"));
  });
  return names;
}

absl::StatusOr<Database::LiveFiles> Database::FilesIn(const Path& path) {
  LiveFiles files;
  RETURN_IF_ERROR(ForEachEntry(path, [&](const Path& entry) {
    std::error_code not_a_file;
    const uint64_t size = std::filesystem::file_size(entry, not_a_file);
    if (!not_a_file) files.entries.push_back({entry, size});
    return absl::OkStatus();
  }));
  return files;
}

absl::StatusOr<Database::LiveFiles> Database::PinFiles() {
  if (!writes_) return FilesIn(db_->GetName());
  RETURN_IF_ERROR(Convert(db_->DisableFileDeletions()));
  LiveFiles files;
  files.pin.reset(db_.get(), [](rocksdb::DB* db) { EnableFileDeletionsOnce(*db); });
  std::vector<rocksdb::LiveFileStorageInfo> infos;
  RETURN_IF_ERROR(
      Convert(db_->GetLiveFilesStorageInfo({.wal_size_for_flush = UINT64_MAX}, &infos)));
  for (const rocksdb::LiveFileStorageInfo& info : infos) {
    files.entries.push_back({Path(info.directory) / Path(info.relative_filename).filename(),
                             info.size, info.replacement_contents});
  }
  return files;
}

absl::Status Database::VerifyChecksums() const { return Convert(db_->VerifyChecksum()); }

std::map<std::string, uint64_t> Database::Figures() const {
  using Properties = rocksdb::DB::Properties;
  std::map<std::string, uint64_t> figures;
  db_->GetAggregatedIntProperty(Properties::kTotalSstFilesSize, &figures["table_bytes"]);
  db_->GetAggregatedIntProperty(Properties::kCurSizeAllMemTables, &figures["memtable_bytes"]);
  db_->GetAggregatedIntProperty(Properties::kEstimatePendingCompactionBytes,
                                &figures["pending_compaction_bytes"]);
  db_->GetIntProperty(Properties::kIsWriteStopped, &figures["write_stopped"]);
  return figures;
}

}  // namespace rosenets
