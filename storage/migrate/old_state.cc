#include "storage/migrate/old_state.h"

#include <climits>

#include "core/base/bytes.h"
#include "core/base/status_macros.h"
#include "records/v1/format3.pb.h"
#include "storage/disk/damage.h"
#include "storage/store/recovery.h"

namespace rosenets {

// Each format appended fields, and left them out while they had their defaults.
absl::StatusOr<State> DecodeOldState(std::string_view value) {
  ByteReader in(value);
  State state{.commit = in.Number(), .records_digest = in.Number()};
  if (in.Flag()) state.cutoff = in.Time();
  LogState& log = state.log;
  if (!in.done()) {
    log = {in.Number(), in.Number(), in.Flag(),
           in.Number(), in.Number(), std::vector<Serial>(in.Count())};
    for (Serial& latest : log.senders) latest = {in.Number(), in.Number()};
  }
  int log_format = 1;
  if (!in.done()) {  // Format 2.
    log_format = static_cast<int>(in.Below(kFormat));
    state.tunings = in.Number();
    state.tuned_at = in.Time();
    in.Flag();  // Whether the store was migrated from format 1.
  }
  if (!in.done()) log.retention_days = static_cast<int>(in.Below(INT_MAX));
  if (!in.done()) {  // Format 3, which has a zero in the place of that retention.
    records::v1::Format3State fields;
    if (!fields.ParseFromString(std::string(in.Raw(in.rest().size()))) ||
        fields.retention_days() > INT_MAX)
      in.Fail();
    log.retention_days.reset();
    if (fields.has_retention_days()) log.retention_days = fields.retention_days();
    log.origin = fields.origin();
  }
  if (!in.done()) return Damaged("the store's state cannot be decoded");
  if (log.group != 0) log.format = log_format;
  if (log_format == 1) log.message_hash = 0;  // Release 0.1 hashed a message without its time.
  return state;
}

absl::StatusOr<State> ReadStateOfFormat(const Database& database, int format) {
  if (format == kFormat) return ReadState(database);
  ASSIGN_OR_RETURN(const auto value, database.Get(ColumnFamily::kRecords, kStateKey));
  return value ? DecodeOldState(*value) : State();
}

}  // namespace rosenets
