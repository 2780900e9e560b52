#include "storage/admin/export.h"

#include "core/base/status_macros.h"

namespace rosenets {

absl::StatusOr<Export::Part> Export::Next() {
  constexpr size_t kPartBytes = 512 << 10;
  Part part;
  size_t bytes = 0;
  const auto read = [&](std::string_view key, std::string_view value) {
    if (bytes >= kPartBytes) return absl::CancelledError();
    next_key_.assign(key).push_back('\0');
    if (key.starts_with(kErasurePrefix)) {
      ASSIGN_OR_RETURN(part.erasures.emplace_back(), DecodeErasureKey(key));
    } else if (key.starts_with(kOrderPrefix)) {
      ASSIGN_OR_RETURN(part.orders.emplace_back(), DecodeOrder(value));
    } else if (all_ && key.starts_with(kListingPrefix)) {
      ASSIGN_OR_RETURN(part.listings.emplace_back(), DecodeListing(value));
    } else if (all_ && key.starts_with(kMergePrefix)) {
      ASSIGN_OR_RETURN(const Merge merge, DecodeMergeKey(key));
      part.merges.push_back(merge);
    } else if (all_ && key == kTuningKey) {
      part.tuning = value;
    } else {
      return absl::OkStatus();
    }
    bytes += key.size() + value.size();
    return absl::OkStatus();
  };
  const absl::Status status =
      database_->Scan(ColumnFamily::kRecords, "", read, snapshot_, std::string(next_key_));
  if (!status.ok() && !absl::IsCancelled(status)) return status;
  return part;
}

}  // namespace rosenets
