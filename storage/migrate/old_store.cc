#include "storage/migrate/old_store.h"

#include <map>

#include "absl/strings/str_cat.h"
#include "spdlog/spdlog.h"

#include "core/base/hash.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/shop/email.h"
#include "core/shop/limits.h"
#include "core/shop/order_source.h"
#include "storage/migrate/old_records.h"
#include "storage/migrate/old_state.h"
#include "storage/store/merges.h"
#include "storage/store/order_index.h"
#include "storage/store/orders.h"
#include "storage/store/rebuild.h"

namespace rosenets {
namespace {

// Edits a database that nothing else uses yet. Each step sees all that the earlier ones wrote.
class RecordMigration {
 public:
  RecordMigration(Database& database, int format) : database_(database), format_(format) {}

  absl::Status Run(State state, const ErasureMarks& later_erasures) {
    RETURN_IF_ERROR(ForEachOrder([&](Order order) { return NoteSource(std::move(order)); }));
    RETURN_IF_ERROR(ForEach(kOrderIndexPrefix, [&](std::string_view key, std::string_view) {
      return Put(std::string(key), std::nullopt);
    }));
    RETURN_IF_ERROR(ForEach("w", std::bind_front(&RecordMigration::MoveFieldTime, this)));
    RETURN_IF_ERROR(merges_.Load(database_, nullptr));
    RETURN_IF_ERROR(
        ForEachOrder([&](Order order) { return LowerEmail(std::move(order), later_erasures); }));
    RETURN_IF_ERROR(ForEach(kMergePrefix, std::bind_front(&RecordMigration::MoveMerge, this)));
    // Until the group's log is upgraded, other nodes go on naming customers by those hashes.
    for (const auto& [spelt, lower] : state.log.group != 0 ? lower_keys_ : LowerKeys())
      RETURN_IF_ERROR(Put(MergeKey({spelt, lower}), EncodeMergeTime(today_)));
    RETURN_IF_ERROR(ForEach(kTuningKey, [&](std::string_view key, std::string_view record) {
      const std::string next = MigrateTuning(record).value_or(std::string(record));
      return Put(std::string(key), next.empty() ? std::nullopt : std::optional(next));
    }));
    ASSIGN_OR_RETURN(state.records_digest, DigestOfRecords(database_));
    // Without a commit, the store counts as empty, and may join any group.
    if (state.commit > 0) RETURN_IF_ERROR(Put(std::string(kStateKey), EncodeState(state)));
    if (!lower_keys_.empty()) RETURN_IF_ERROR(Put(std::string(kPurgeKey), ""));
    return Flush();
  }

 private:
  using LowerKeys = std::map<CustomerKey, CustomerKey>;

  static std::string KeyOf(const Order& order) {
    return OrderKey(KeyOfBuyer(order), HashOfOrder(order));
  }

  absl::Status Put(std::string key, std::optional<std::string> value) {
    constexpr size_t kAtOnce = 100'000;
    pending_[std::move(key)] = std::move(value);
    return pending_.size() < kAtOnce ? absl::OkStatus() : Flush();
  }

  absl::Status Flush() {
    std::vector<Mutation> mutations;
    for (auto& [key, value] : std::exchange(pending_, {}))
      mutations.push_back({ColumnFamily::kRecords, key, std::move(value)});
    return mutations.empty() ? absl::OkStatus() : database_.Write(mutations);
  }

  absl::StatusOr<std::optional<std::string>> Get(const std::string& key) const {
    const auto found = pending_.find(key);
    if (found != pending_.end()) return found->second;
    return database_.Get(ColumnFamily::kRecords, key);
  }

  absl::Status ForEach(std::string_view prefix, Database::Visit visit) {
    RETURN_IF_ERROR(database_.Scan(ColumnFamily::kRecords, prefix, visit));
    return Flush();
  }

  absl::Status ForEachOrder(absl::FunctionRef<absl::Status(Order)> visit) {
    return ForEach(kOrderPrefix, [&](std::string_view /*key*/, std::string_view value) {
      ASSIGN_OR_RETURN(Order order, DecodeOrder(value));
      return visit(std::move(order));
    });
  }

  // Format 3 told the orders that it had migrated only by an entry in the index.
  absl::Status NoteSource(Order order) {
    if (order.source) return absl::OkStatus();
    if (format_ == 3) {
      ASSIGN_OR_RETURN(const auto entry,
                       Get(IndexKey(HashOfIdAndTime(order), OrderLocation::Of(order))));
      if (!entry) return absl::OkStatus();
    }
    SetSourceUnknown(order);
    return order.source ? Put(KeyOf(order), EncodeOrder(order)) : absl::OkStatus();
  }

  absl::Status LowerEmail(Order order, const ErasureMarks& later_erasures) {
    const std::optional<std::string> lower = LowerCaseEmail(order.customer_id);
    if (!lower) return absl::OkStatus();
    const CustomerKey spelt = KeyOfBuyer(order);
    const CustomerKey key = lower_keys_[spelt] = KeyOfSpelling(*lower);
    RETURN_IF_ERROR(Put(KeyOf(order), std::nullopt));
    if (later_erasures.HasErased(order)) return absl::OkStatus();

    const std::string spelling = std::exchange(order.customer_id, *lower);
    ASSIGN_OR_RETURN(const auto taken, Get(KeyOf(order)));
    if (!taken) return Put(KeyOf(order), EncodeOrder(order));
    ASSIGN_OR_RETURN(Order other, DecodeOrder(*taken));
    const bool were_merged = std::ranges::count(merges_.Of(spelt), key) > 0;
    if (!were_merged && order.time != other.time && !order.cancelled && !other.cancelled) {
      // They counted as two orders with one id, so both stay.
      const std::string suffix = absl::StrCat("@", absl::Hex(HashText(spelling), absl::kZeroPad16));
      const std::string start = order.order_id.substr(0, kMaxIdBytes - suffix.size());
      order.order_id = start.substr(0, ValidUtf8Prefix(start)) + suffix;
      return Put(KeyOf(order), EncodeOrder(order));
    }
    // Two versions of one order. The one that counted under merged ids stays.
    order.customer_id = spelling;
    if (VersionsThatCount({&order, &other})[0] != &order) std::swap(order, other);
    order.customer_id = *lower;
    FillDetails(other, order);
    if (!order.source) order.source = other.source;
    return Put(KeyOf(order), EncodeOrder(order));
  }

  // A group's store had a record for each field: "w", its letter and the product id.
  absl::Status MoveFieldTime(std::string_view key, std::string_view value) {
    if (key.size() < 2 || key.starts_with(kFieldTimesPrefix)) return absl::OkStatus();
    const std::string next = FieldTimesKey(key.substr(2));
    ASSIGN_OR_RETURN(const auto known, Get(next));
    FieldTimes times = DecodeFieldTimes(known.value_or(""));
    times[key[1]] = ByteReader(value).Time();
    RETURN_IF_ERROR(Put(std::string(key), std::nullopt));
    return Put(next, EncodeFieldTimes(times));
  }

  absl::Status MoveMerge(std::string_view key, std::string_view value) {
    ASSIGN_OR_RETURN(const Merge old, DecodeMergeKey(key));
    const auto lower = [&](const CustomerKey& id) {
      const auto found = lower_keys_.find(id);
      return found == lower_keys_.end() ? id : found->second;
    };
    const Merge merge(lower(old.low), lower(old.high));
    RETURN_IF_ERROR(Put(std::string(key), std::nullopt));
    if (merge.low == merge.high) return absl::OkStatus();
    return Put(MergeKey(merge), value.empty() ? EncodeMergeTime(today_) : std::string(value));
  }

  Database& database_;
  int format_;
  // The time of a merge that has none. Nodes that are migrated on one day agree on it.
  absl::Time today_ = absl::FromUnixSeconds(absl::ToUnixSeconds(absl::Now()) / 86'400 * 86'400);
  std::map<std::string, std::optional<std::string>> pending_;
  Epochs epochs_;
  Merges merges_{&epochs_};  // As they were.
  LowerKeys lower_keys_;     // By the key of a spelling that has orders.
};

}  // namespace

absl::Status MigrateRecords(Database& database, int format, State state,
                            const ErasureMarks& later_erasures) {
  return RecordMigration(database, format).Run(std::move(state), later_erasures);
}

absl::Status CopyAndMigrate(const Database& old, int format, const ErasureMarks& later_erasures,
                            Database& next) {
  ASSIGN_OR_RETURN(State state, ReadStateOfFormat(old, format));
  RETURN_IF_ERROR(CopyRecords(old, state, next));
  return MigrateRecords(next, format, std::move(state), later_erasures);
}

absl::Status Migrate(Folder& folder, const ErasureMarks& later_erasures) {
  if (folder.format() == kFormat) return absl::OkStatus();
  spdlog::info("Moving the store from format {} to {}.", folder.format(), kFormat);
  return ReplaceDatabase(folder, nullptr, "migration", [&](Database& next) {
    ASSIGN_OR_RETURN(const std::unique_ptr<Database> old,
                     Database::Open(Folder::DatabaseIn(folder.path()),
                                    {.access = Database::Access::kRecordsOnly}));
    ASSIGN_OR_RETURN(const State state, ReadStateOfFormat(*old, folder.format()));
    RETURN_IF_ERROR(folder.CheckAcknowledged(state.commit));
    return CopyAndMigrate(*old, folder.format(), later_erasures, next);
  });
}

}  // namespace rosenets
