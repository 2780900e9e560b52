#include "storage/store/rebuild.h"

#include <string>
#include <utility>
#include <vector>

#include "fmt/format.h"
#include "spdlog/spdlog.h"

#include "core/base/status_macros.h"
#include "storage/store/order_index.h"
#include "storage/store/recovery.h"

namespace rosenets {

absl::Status IngestRecords(RecordSource records, Database& database) {
  constexpr size_t kTableBytes = 32 << 20;  // A purge rewrites whole tables.
  std::vector<std::pair<std::string, std::string>> table;
  size_t bytes = 0;
  const auto finish_table = [&] {
    if (table.empty()) return absl::OkStatus();
    bytes = 0;
    return database.Ingest(
        [&](Database::Emit emit) {
          for (const auto& [key, value] : std::exchange(table, {})) emit(key, value);
        },
        ColumnFamily::kRecords);
  };
  RETURN_IF_ERROR(records([&](std::string_view key, std::string_view value) {
    table.emplace_back(key, value);
    bytes += key.size() + value.size();
    return bytes < kTableBytes ? absl::OkStatus() : finish_table();
  }));
  return finish_table();
}

absl::StatusOr<uint64_t> DigestOfRecords(RecordSource records) {
  uint64_t digest = 0;
  RETURN_IF_ERROR(records([&](std::string_view key, std::string_view value) {
    if (IsInDigest(key)) digest += HashRecord(key, value);
    return absl::OkStatus();
  }));
  return digest;
}

absl::StatusOr<uint64_t> DigestOfRecords(const Database& database) {
  return DigestOfRecords(
      [&](Database::Visit visit) { return database.Scan(ColumnFamily::kRecords, "", visit); });
}

absl::Status CopyRecords(const Database& from, const State& state, Database& to) {
  RETURN_IF_ERROR(IngestRecords(
      [&](Database::Visit visit) { return from.Scan(ColumnFamily::kRecords, "", visit); }, to));
  ASSIGN_OR_RETURN(const uint64_t digest, DigestOfRecords(to));
  if (digest == state.records_digest) return absl::OkStatus();
  return Damaged("the orders, catalog and erasures are not those that were written");
}

absl::StatusOr<std::unique_ptr<Database>> OpenRecords(const Folder& folder, rocksdb::Env* env) {
  ASSIGN_OR_RETURN(std::unique_ptr<Database> records,
                   Database::Open(Folder::DatabaseIn(folder.path()),
                                  {.access = Database::Access::kRecordsOnly, .env = env}));
  ASSIGN_OR_RETURN(const State state, ReadState(*records));
  RETURN_IF_ERROR(folder.CheckAcknowledged(state.commit));
  return records;
}

absl::Status BuildDatabase(const Path& path, Model model, rocksdb::Env* env, FillRecords fill) {
  RETURN_IF_ERROR(CreateFolder(path));
  ASSIGN_OR_RETURN(const std::unique_ptr<Database> database,
                   Database::Open(path, {.access = Database::Access::kCreate, .env = env}));
  RETURN_IF_ERROR(fill(*database));
  RETURN_IF_ERROR(IndexAllOrders(*database));
  Shop shop(model);
  ASSIGN_OR_RETURN(shop.state, ReadState(*database));
  GraphBuilder builder(model, &shop.ids);
  RETURN_IF_ERROR(Derive(*database, shop, builder));
  return Checkpoint(shop, builder.Publish()).Write(*database);
}

absl::Status ReplaceDatabase(Folder& folder, rocksdb::Env* env, std::string_view work,
                             FillRecords fill) {
  const Path next = Folder::NextDatabaseIn(folder.path());
  const absl::Status built = BuildDatabase(next, folder.model(), env, fill);
  if (built.ok()) return folder.Replace();
  RemoveAll(next).IgnoreError();  // Or the next start does.
  const std::string cause(WithSalvageAdvice(built).message());
  return {built.code(),
          fmt::format("The {} failed, and changed nothing. {}{}", work, cause,
                      absl::IsDataLoss(built)
                          ? ""
                          : " It needs a sound disk, with room for a second copy of the store.")};
}

absl::Status Rebuild(Folder& folder, rocksdb::Env* env) {
  spdlog::info("Rebuilding the store from its orders.");
  return ReplaceDatabase(folder, env, "rebuild", [&](Database& next) {
    ASSIGN_OR_RETURN(const std::unique_ptr<Database> records, OpenRecords(folder, env));
    ASSIGN_OR_RETURN(const State state, ReadState(*records));
    return CopyRecords(*records, state, next);
  });
}

}  // namespace rosenets
