#include "storage/disk/state.h"

#include <algorithm>
#include <climits>

#include "absl/strings/ascii.h"
#include "fmt/format.h"

#include "proto/translate/records.h"
#include "records/v1/records.pb.h"
#include "storage/disk/damage.h"

namespace rosenets {
namespace {

void FillLogMark(const LogMark& mark, records::v1::LogMark& message) {
  message.set_group(mark.group);
  message.set_joined_at(mark.joined_at);
  message.set_diverged(mark.diverged);
  message.set_position(mark.position);
  message.set_message_hash(mark.message_hash);
  for (const Serial& last : mark.senders) {
    message.add_senders(last.sender);
    message.add_numbers(last.number);
  }
  message.set_format(mark.format);
  if (mark.retention_days) message.set_retention_days(*mark.retention_days);
  message.set_origin(mark.origin);
  message.set_tuning_node(mark.tuning_lease.node);
  Fill(mark.tuning_lease.until, *message.mutable_tuning_until());
  message.set_outdated(mark.outdated);
}

LogMark ToLogMark(const records::v1::LogMark& message) {
  LogMark mark{.group = message.group(),
               .joined_at = message.joined_at(),
               .diverged = message.diverged(),
               .position = message.position(),
               .message_hash = message.message_hash(),
               .format = static_cast<int>(message.format()),
               .origin = message.origin(),
               .tuning_lease = {message.tuning_node(), ToTime(message.tuning_until())},
               .outdated = message.outdated()};
  for (int i = 0; i < message.senders_size(); ++i)
    mark.senders.push_back({message.senders(i), message.numbers(i)});
  if (message.has_retention_days()) mark.retention_days = message.retention_days();
  return mark;
}

}  // namespace

void State::SetLog(LogMark next) {
  if (log.group != 0 && next.group != log.group) ancestors.insert(IdText(log.group));
  log = std::move(next);
}

std::string IdText(uint64_t id) { return fmt::format("{:016x}", id); }

bool IsIdText(std::string_view text) {
  return text.size() == 16 && std::ranges::all_of(text, absl::ascii_isxdigit);
}

std::string EncodeState(const State& state) {
  records::v1::State message;
  message.set_format(kFormat);
  message.set_commit(state.commit);
  message.set_records_digest(state.records_digest);
  if (state.cutoff) Fill(*state.cutoff, *message.mutable_cutoff());
  message.set_tunings(state.tunings);
  Fill(state.tuned_at, *message.mutable_tuned_at());
  message.mutable_ancestors()->Assign(state.ancestors.begin(), state.ancestors.end());
  FillLogMark(state.log, *message.mutable_log());
  return message.SerializeAsString();
}

absl::StatusOr<State> DecodeState(std::string_view value) {
  records::v1::State message;
  if (!message.ParseFromArray(value.data(), static_cast<int>(value.size())) ||
      message.format() != kFormat || message.log().retention_days() > INT_MAX ||
      message.log().senders_size() != message.log().numbers_size() ||
      !std::ranges::all_of(message.ancestors(), IsIdText))
    return Damaged("the store's state cannot be decoded");
  State state{.commit = message.commit(),
              .records_digest = message.records_digest(),
              .log = ToLogMark(message.log()),
              .tunings = message.tunings(),
              .tuned_at = ToTime(message.tuned_at()),
              .ancestors = {message.ancestors().begin(), message.ancestors().end()}};
  if (message.has_cutoff()) state.cutoff = ToTime(message.cutoff());
  return state;
}

}  // namespace rosenets
