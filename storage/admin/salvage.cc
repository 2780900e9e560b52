#include "storage/admin/salvage.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "fmt/format.h"
#include "fmt/ranges.h"

#include "core/base/status_macros.h"
#include "storage/admin/recovered_records.h"
#include "storage/disk/checkpoint.h"
#include "storage/disk/events.h"
#include "storage/migrate/old_state.h"
#include "storage/migrate/old_store.h"
#include "storage/store/merges.h"
#include "storage/store/rebuild.h"

namespace rosenets {
namespace {

// Visits the records to keep. Where a deletion is lost but not its reason, the order stays out.
absl::Status ForEachKept(const RecoveredRecords& recovered, const State& state,
                         Database::Visit visit) {
  ErasureMarks erased;  // Their keys come before the orders'.
  return recovered.ForEach([&](std::string_view key, std::string_view value) {
    if (key.starts_with(kErasurePrefix)) {
      const absl::StatusOr<ErasureMark> mark = DecodeErasure(key, value);
      if (!mark.ok()) return absl::OkStatus();
      erased.Add(*mark);
    } else if (key.starts_with(kOrderPrefix)) {
      const auto parts = DecodeOrderKey(key);
      const absl::StatusOr<Order> order = DecodeOrder(value);
      if (!parts.ok() || !order.ok() || erased.HasErased(*order) || order->time < state.cutoff)
        return absl::OkStatus();
    } else if (key.starts_with(kEventPrefix)) {
      const absl::StatusOr<StoredEvent> stored = DecodeEvent(key, value);
      if (!stored.ok() || erased.HasErasedEvent(stored->visitor, stored->stamp.time()))
        return absl::OkStatus();
    } else if ((key.starts_with(kListingPrefix) && !DecodeListing(value).ok()) ||
               (key.starts_with(kShopProductPrefix) && !DecodeShopProduct(value).ok()) ||
               (key.starts_with(kMergePrefix) && !DecodeMergeKey(key).ok())) {
      return absl::OkStatus();
    }
    return key == kStateKey || key == kPurgeKey ? absl::OkStatus() : visit(key, value);
  });
}

struct RecordCounts {
  uint64_t orders = 0;
  uint64_t listings = 0;
  uint64_t erasures = 0;
  uint64_t merges = 0;
  uint64_t digest = 0;
  uint64_t events = 0;
  absl::flat_hash_map<CustomerKey, uint32_t> orders_of;
};

absl::StatusOr<RecordCounts> CountKept(const RecoveredRecords& recovered, const State& state) {
  RecordCounts counts;
  ASSIGN_OR_RETURN(counts.digest, DigestOfRecords([&](Database::Visit visit) {
                     return ForEachKept(recovered, state, visit);
                   }));
  Epochs epochs;
  Merges merges(&epochs);  // Their keys come before the orders'.
  RETURN_IF_ERROR(
      ForEachKept(recovered, state, [&](std::string_view key, std::string_view /*value*/) {
        counts.listings += key.starts_with(kListingPrefix) ? 1 : 0;
        counts.erasures += key.starts_with(kErasurePrefix) ? 1 : 0;
        counts.merges += key.starts_with(kMergePrefix) ? 1 : 0;
        counts.events += key.starts_with(kEventPrefix) ? 1 : 0;
        if (key.starts_with(kMergePrefix)) merges.Assign(merges.After(*DecodeMergeKey(key)));
        if (!key.starts_with(kOrderPrefix)) return absl::OkStatus();
        ASSIGN_OR_RETURN(const auto parts, DecodeOrderKey(key));
        ++counts.orders;
        ++counts.orders_of[merges.Of(parts.first)[0]];
        return absl::OkStatus();
      }));
  return counts;
}

// The checkpoint and the journal know how many orders each customer had, and from when.
absl::StatusOr<absl::flat_hash_map<CustomerKey, OrderSummary>> ReadOrderSummaries(
    const Path& damaged) {
  constexpr size_t kAnyProducts = size_t{1} << 31;
  ASSIGN_OR_RETURN(
      const std::unique_ptr<Database> database,
      Database::Open(Folder::DatabaseIn(damaged), {.access = Database::Access::kDespiteDamage}));
  ASSIGN_OR_RETURN(const auto stored_header,
                   database->Get(ColumnFamily::kCheckpoint, kCheckpointHeaderKey));
  ASSIGN_OR_RETURN(const CheckpointHeader header,
                   stored_header ? DecodeCheckpointHeader(*stored_header) : CheckpointHeader());
  absl::flat_hash_map<CustomerKey, OrderSummary> summaries;
  RETURN_IF_ERROR(database->Scan(ColumnFamily::kCheckpoint, kCustomerPrefix,
                                 [&](std::string_view /*key*/, std::string_view value) {
                                   ASSIGN_OR_RETURN(const CustomerChange customer,
                                                    DecodeCustomer(value, kAnyProducts));
                                   summaries[customer.key] = customer.summary;
                                   return absl::OkStatus();
                                 }));
  const auto replay = [&](std::string_view /*key*/, std::string_view value) {
    ASSIGN_OR_RETURN(const JournalEntry entry, DecodeJournalEntry(value, kAnyProducts));
    for (const CustomerChange& change : entry.changes) summaries[change.key] = change.summary;
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(
      database->Scan(ColumnFamily::kJournal, "", replay, nullptr, JournalKey(header.commit + 1)));
  return summaries;
}

std::string DescribeMissing(const Path& damaged, const RecordCounts& counts) {
  uint64_t orders = 0;
  uint64_t customers = 0;
  absl::Time earliest = absl::InfiniteFuture();
  absl::Time latest = absl::InfinitePast();
  const auto summaries = ReadOrderSummaries(damaged);
  if (!summaries.ok()) return "How many orders are missing is not known.";
  for (const auto& [key, summary] : *summaries) {
    const auto saved = counts.orders_of.find(key);
    const int64_t missing = int64_t{summary.orders} + summary.cancelled_orders -
                            (saved == counts.orders_of.end() ? 0 : saved->second);
    if (missing <= 0) continue;
    orders += missing;
    ++customers;
    earliest = std::min(earliest, summary.earliest);
    latest = std::max(latest, summary.latest);
  }
  // Where a merge is lost, its orders are saved under an id that the old graph has no customer for.
  uint64_t merges = 0;
  for (const auto& [key, saved] : counts.orders_of) {
    const auto summary = summaries->find(key);
    if (orders == 0 || (summary != summaries->end() && !summary->second.empty())) continue;
    ++merges;
    orders -= std::min<uint64_t>(orders, saved);
  }
  const std::string of_merges =
      merges == 0 ? "" : fmt::format(" At least {} merges of customers' ids are missing.", merges);
  if (orders == 0)
    return "The old graph knows of no missing order, but may itself lack the latest writes." +
           of_merges;
  const auto day = [](absl::Time time) {
    return absl::FormatTime("%Y-%m-%d", time, absl::UTCTimeZone());
  };
  return fmt::format(
      "By the old graph, {} orders of {}{} customers are missing, dated from {} to {} (UTC).{}",
      orders, merges == 0 ? "" : "at most ", customers, day(earliest), day(latest), of_merges);
}

// The marker file may be lost, and then `format` is set by what the state shows. Without a state
// either, a migration does no harm.
absl::StatusOr<State> LatestState(const RecoveredRecords& recovered, std::optional<int>& format) {
  std::string bytes;
  RETURN_IF_ERROR(recovered.ForEach(
      [&](std::string_view key, std::string_view value) {
        if (key == kStateKey) bytes = value;
        return absl::OkStatus();
      },
      kStateKey));
  if (!format) format = DecodeState(bytes).ok() ? kFormat : kFormat - 1;
  return (format == kFormat ? DecodeState(bytes) : DecodeOldState(bytes)).value_or(State());
}

absl::Status BuildFrom(const RecoveredRecords& recovered, const State& state, int format,
                       const ErasureMarks& later_erasures, const Folder& folder) {
  return BuildDatabase(
      Folder::DatabaseIn(folder.path()), folder.model(), nullptr, [&](Database& database) {
        RETURN_IF_ERROR(IngestRecords(
            [&](Database::Visit visit) { return ForEachKept(recovered, state, visit); }, database));
        if (format < kFormat) return MigrateRecords(database, format, state, later_erasures);
        return database.Write(
            {{ColumnFamily::kRecords, std::string(kStateKey), EncodeState(state)}});
      });
}

struct SalvageResult {
  bool whole;
  std::vector<std::string> report;
};

absl::StatusOr<SalvageResult> Fill(const Folder& folder, const Path& damaged,
                                   std::optional<int> format, uint64_t acknowledged,
                                   const ErasureMarks& later_erasures) {
  ASSIGN_OR_RETURN(
      const RecoveredRecords recovered,
      RecoveredRecords::Gather(Folder::DatabaseIn(damaged), Folder::NextDatabaseIn(folder.path())));
  ASSIGN_OR_RETURN(State state, LatestState(recovered, format));
  ASSIGN_OR_RETURN(const RecordCounts counts, CountKept(recovered, state));
  // The digest vouches for one commit, and only the count of those acknowledged that it is the
  // last.
  const bool agrees = state.commit > 0 && counts.digest == state.records_digest;
  const bool whole =
      agrees && state.commit >= acknowledged && (acknowledged > 0 || recovered.faults().empty());

  std::vector<std::string> report = {
      fmt::format("Saved {} orders, {} catalog entries and {} erasure marks from {}.",
                  counts.orders, counts.listings, counts.erasures, damaged.string())};
  if (counts.merges > 0)
    report.push_back(fmt::format("Saved {} merges of customers' ids.", counts.merges));
  if (whole) {
    report.emplace_back("Nothing is lost: they have the digest of what was written.");
  } else {
    report.insert(report.end(), recovered.faults().begin(), recovered.faults().end());
    if (!agrees) report.emplace_back("They are not all that was written.");
    if (state.commit < acknowledged)
      report.push_back(fmt::format("The last commit found is {}, and {} were acknowledged.",
                                   state.commit, acknowledged));
    report.push_back(DescribeMissing(damaged, counts));
    report.emplace_back(
        "What is lost may include edits, cancellations, catalog entries, merges, the scorer and "
        "erasures, so an erased order may "
        "be back. If there is a backup, --restore it into a third folder, run `rosenets export "
        "FILE` there, and `rosenets import "
        "--fill-missing FILE` here. Import the shop's newer orders and its catalog again, then "
        "repeat every `rosenets forget`.");
    if (state.commit == 0)
      report.emplace_back(
          "The retention and its cut-off are not known. Set --retention again, if the store had "
          "one.");
    if (state.log.group != 0) report.emplace_back("The new store is in no group.");
    state.commit = std::max<uint64_t>(state.commit, 1);
    state.records_digest = counts.digest;
    state.contacts.syncs.clear();  // So that the next sync brings back what was lost.
    state.SetLog({.retention_days = state.log.retention_days});
  }
  if (counts.events > 0) {
    report.push_back(fmt::format(
        "Also saved {} events.{}", counts.events,
        recovered.faults().empty() ? "" : " Events are in no digest, so some may be missing."));
  }
  RETURN_IF_ERROR(BuildFrom(recovered, state, *format, later_erasures, folder));
  return SalvageResult{whole, std::move(report)};
}

}  // namespace

absl::StatusOr<Salvaged> Salvage(const Path& damaged, const Path& data_dir,
                                 std::optional<Model> model, const ErasureMarks& later_erasures) {
  if (std::error_code absent; std::filesystem::equivalent(damaged, data_dir, absent)) {
    return absl::FailedPreconditionError(
        "A salvage leaves the damaged folder as it is. Give --data-dir a new one.");
  }
  ASSIGN_OR_RETURN(const Folder::DamagedStore damaged_store, Folder::InspectDamaged(damaged));
  ASSIGN_OR_RETURN(
      Folder folder,
      Folder::Claim(data_dir, {.model = model ? model : damaged_store.model, .restore = true}));
  ASSIGN_OR_RETURN(SalvageResult outcome, Fill(folder, damaged, damaged_store.format,
                                               damaged_store.acknowledged, later_erasures));
  RETURN_IF_ERROR(RemoveAll(Folder::NextDatabaseIn(data_dir)));
  if (!model && !damaged_store.model) {
    outcome.report.emplace_back(
        "The store's model is unknown, so this one has shop. If it had another, start with --model "
        "and --rebuild.");
  }
  RETURN_IF_ERROR(
      WriteSmallFile(data_dir / "SALVAGED", fmt::format("{}\n", fmt::join(outcome.report, "\n"))));
  RETURN_IF_ERROR(Folder::IdentifyCopy(damaged, data_dir));
  RETURN_IF_ERROR(folder.Finish({folder.model()}));
  return Salvaged{std::move(folder), outcome.whole, std::move(outcome.report)};
}

}  // namespace rosenets
