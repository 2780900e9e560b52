#include "storage/disk/purge.h"

#include <algorithm>
#include <utility>

#include "spdlog/spdlog.h"

#include "core/base/status_macros.h"
#include "storage/disk/checkpoint.h"
#include "storage/disk/format.h"

namespace rosenets {
namespace {

absl::Status CompactRangesOf(const PurgeRequest& request, Database& database) {
  RETURN_IF_ERROR(database.Compact(ColumnFamily::kJournal, ""));
  RETURN_IF_ERROR(database.Compact(ColumnFamily::kRecords, kMergePrefix));
  RETURN_IF_ERROR(database.Compact(ColumnFamily::kRecords, kOrderIndexPrefix));
  if (request.everyone || request.customers.contains(kPurgeCatalog)) {
    RETURN_IF_ERROR(database.Compact(ColumnFamily::kRecords, kListingPrefix));
    RETURN_IF_ERROR(database.Compact(ColumnFamily::kRecords, kFieldTimesPrefix));
  }
  if (request.everyone || request.customers.contains(kPurgeEvents))
    RETURN_IF_ERROR(database.Compact(ColumnFamily::kRecords, kEventPrefix));
  if (request.everyone) {
    RETURN_IF_ERROR(database.Compact(ColumnFamily::kRecords, kOrderPrefix));
    return database.Compact(ColumnFamily::kCheckpoint, kCustomerPrefix);
  }
  for (const CustomerKey& customer : request.customers) {
    RETURN_IF_ERROR(database.Compact(ColumnFamily::kRecords, OrdersPrefix(customer)));
    RETURN_IF_ERROR(database.Compact(ColumnFamily::kCheckpoint, CustomerRecordKey(customer)));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status Purger::Run(const PurgeRequest& request, Database& database,
                         absl::FunctionRef<absl::Status()> checkpoint) {
  const auto unread = [&] {
    return database.HasSnapshots() ? absl::AbortedError("An export still reads them.")
                                   : absl::OkStatus();
  };
  RETURN_IF_ERROR(unread());
  ASSIGN_OR_RETURN(std::vector<std::string> files, database.LogFiles());
  RETURN_IF_ERROR(checkpoint());
  RETURN_IF_ERROR(unread());  // One that began meanwhile sees the old checkpoint and journal.
  RETURN_IF_ERROR(database.Flush());  // For when there was nothing to checkpoint.
  RETURN_IF_ERROR(CompactRangesOf(request, database));
  ASSIGN_OR_RETURN(const std::vector<std::string> beside, database.FilesBesideTables());
  std::ranges::copy_if(beside, std::back_inserter(files),
                       [](const std::string& name) { return name.ends_with(".sst"); });
  if (replaced_files_) files.insert(files.end(), replaced_files_->begin(), replaced_files_->end());
  replaced_files_ = std::move(files);
  return absl::OkStatus();
}

absl::StatusOr<bool> Purger::FilesAreGone(const Database& database) {
  if (!replaced_files_) return false;
  ASSIGN_OR_RETURN(const std::vector<std::string> beside, database.FilesBesideTables());
  std::erase_if(*replaced_files_, [&](const std::string& name) {
    return std::ranges::find(beside, name) == beside.end();
  });
  const bool waits = !replaced_files_->empty();
  if (!std::exchange(said_it_waits_, waits) && waits)
    spdlog::info(
        "Removed orders are still in files that are being read, as by a backup. They go when that "
        "ends.");
  return !waits;
}

}  // namespace rosenets
