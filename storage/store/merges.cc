#include "storage/store/merges.h"

#include <algorithm>

#include "core/base/status_macros.h"

namespace rosenets {

Merges::~Merges() { index_.ForEach(std::default_delete<Id>()); }

absl::Status Merges::Load(const Database& database, const Database::Snapshot& snapshot) {
  const auto join = [&](std::string_view key, std::string_view /*value*/) {
    ASSIGN_OR_RETURN(const Merge merge, DecodeMergeKey(key));
    Assign(After(merge));
    return absl::OkStatus();
  };
  return database.Scan(ColumnFamily::kRecords, kMergePrefix, join, snapshot);
}

std::span<const CustomerKey> Merges::Of(const CustomerKey& key) const {
  const Id* id = Find(key);
  return id != nullptr ? std::span(id->all.Get()) : std::span(&key, 1);
}

std::vector<CustomerKey> Merges::After(const Merge& merge) const {
  Keys keys;
  std::ranges::set_union(Of(merge.low), Of(merge.high), std::back_inserter(keys));
  return keys;
}

void Merges::Assign(std::vector<CustomerKey> keys) {
  if (std::ranges::equal(keys, Of(keys[0]))) return;
  if (keys.size() == 1) {
    std::unique_ptr<Id> id(Find(keys[0]));
    index_.Erase(id.get());
    return epochs_->Retire(std::move(id));
  }
  const auto all = std::make_shared<const Keys>(std::move(keys));
  for (const CustomerKey& key : *all) {
    if (Id* id = Find(key)) {
      id->all.Set(all);
    } else {
      index_.Insert(new Id{key, {epochs_, all}});
    }
  }
}

}  // namespace rosenets
