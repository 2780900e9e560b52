#include "storage/store/merge_editor.h"

#include <algorithm>

#include "core/base/status_macros.h"
#include "core/shop/limits.h"
#include "storage/store/orders.h"

namespace rosenets {

void MergeEditor::CopyToDraft(const CustomerKey& key) {
  if (copied_.contains(key)) return;
  const std::span<const CustomerKey> keys = shop_.merges.Of(key);
  copied_.insert(keys.begin(), keys.end());
  draft_.Assign({keys.begin(), keys.end()});
}

absl::StatusOr<std::vector<MergeEditor::Record>> MergeEditor::RecordsOf(
    std::span<const CustomerKey> keys) const {
  std::vector<Record> records;
  const auto read = [&](std::string_view key, std::string_view value) {
    ASSIGN_OR_RETURN(const Merge merge, DecodeMergeKey(key));
    if (!removed_.contains(std::string(key))) records.push_back({merge, DecodeMergeTime(value)});
    return absl::OkStatus();
  };
  for (const CustomerKey& low : keys) {
    const std::string prefix = MergesPrefix(low);
    RETURN_IF_ERROR(database_.Scan(ColumnFamily::kRecords, prefix, read));
    for (auto next = added_.lower_bound(prefix);
         next != added_.end() && next->first.starts_with(prefix); ++next)
      records.push_back(next->second);
  }
  return records;
}

// The ids that could make room for `next`, oldest first.
absl::StatusOr<std::vector<CustomerKey>> MergeEditor::SpareIds(const Merge& next) const {
  ASSIGN_OR_RETURN(const std::vector<Record> records, RecordsOf(draft_.After(next)));
  std::map<CustomerKey, std::vector<absl::Time>> times;
  for (const auto& [merge, time] : records) {
    for (const CustomerKey& key : {merge.low, merge.high}) times[key].push_back(time);
  }
  std::vector<CustomerKey> spare;
  for (const auto& [key, own] : times) {
    if (own.size() > 1 || key == next.low || key == next.high) continue;
    ASSIGN_OR_RETURN(const auto id_in_orders, ReadCustomerId(database_, key));
    if (!id_in_orders) spare.push_back(key);
  }
  std::ranges::stable_sort(spare, {}, [&](const CustomerKey& key) { return times.at(key)[0]; });
  return spare;
}

absl::StatusOr<size_t> MergeEditor::Add(const Record& record) {
  const Merge& merge = record.merge;
  const std::string key = MergeKey(merge);
  ASSIGN_OR_RETURN(const auto stored, database_.Get(ColumnFamily::kRecords, key));
  if (merge.low == merge.high || (stored && !removed_.contains(key)) || added_.contains(key))
    return Of(merge.low).size();
  CopyToDraft(merge.low);
  CopyToDraft(merge.high);
  if (const size_t ids = draft_.After(merge).size(); ids > kMaxMergedIds) {
    ASSIGN_OR_RETURN(const std::vector<CustomerKey> spare, SpareIds(merge));
    const size_t excess = ids - kMaxMergedIds;
    if (spare.size() < excess) return ids;
    for (const CustomerKey& id : std::span(spare).subspan((spare.size() - excess) / 2, excess)) {
      RETURN_IF_ERROR(Remove(
          id, [&](const Record& one) { return one.merge.low == id || one.merge.high == id; }));
      dropped_.insert(id);
    }
  }
  draft_.Assign(draft_.After(merge));
  added_.emplace(key, record);
  return draft_.Of(merge.low).size();
}

absl::Status MergeEditor::Remove(const CustomerKey& key,
                                 absl::FunctionRef<bool(const Record&)> goes) {
  const std::vector<CustomerKey> keys(Of(key).begin(), Of(key).end());
  if (keys.size() == 1) return absl::OkStatus();
  ASSIGN_OR_RETURN(const std::vector<Record> records, RecordsOf(keys));
  if (std::ranges::none_of(records, goes)) return absl::OkStatus();
  CopyToDraft(key);
  for (const CustomerKey& each : keys) draft_.Assign({each});
  for (const Record& record : records) {
    if (!goes(record)) {
      draft_.Assign(draft_.After(record.merge));
    } else if (added_.erase(MergeKey(record.merge)) == 0) {
      removed_.insert(MergeKey(record.merge));
    }
  }
  epochs_.Reclaim();
  return absl::OkStatus();
}

}  // namespace rosenets
