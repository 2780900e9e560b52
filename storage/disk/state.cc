#include "storage/disk/state.h"

#include <algorithm>
#include <climits>

#include "absl/strings/ascii.h"
#include "fmt/format.h"

#include "proto/translate/contacts.h"
#include "proto/translate/records.h"
#include "records/v1/records.pb.h"
#include "storage/disk/damage.h"

namespace rosenets {
namespace {

void FillLogState(const LogState& log_state, records::v1::LogState& message) {
  message.set_group(log_state.group);
  message.set_joined_at(log_state.joined_at);
  message.set_diverged(log_state.diverged);
  message.set_position(log_state.position);
  message.set_message_hash(log_state.message_hash);
  for (const Serial& last : log_state.senders) {
    message.add_senders(last.sender);
    message.add_numbers(last.number);
  }
  message.set_format(log_state.format);
  if (log_state.retention_days) message.set_retention_days(*log_state.retention_days);
  message.set_origin(log_state.origin);
  message.set_tuning_node(log_state.tuning_lease.node);
  Fill(log_state.tuning_lease.until, *message.mutable_tuning_until());
  message.set_outdated(log_state.outdated);
}

LogState ToLogState(const records::v1::LogState& message) {
  LogState log_state{.group = message.group(),
                     .joined_at = message.joined_at(),
                     .diverged = message.diverged(),
                     .position = message.position(),
                     .message_hash = message.message_hash(),
                     .format = static_cast<int>(message.format()),
                     .origin = message.origin(),
                     .tuning_lease = {message.tuning_node(), ToTime(message.tuning_until())},
                     .outdated = message.outdated()};
  for (int i = 0; i < message.senders_size(); ++i)
    log_state.senders.push_back({message.senders(i), message.numbers(i)});
  if (message.has_retention_days()) log_state.retention_days = message.retention_days();
  return log_state;
}

}  // namespace

void State::SetLog(LogState next) {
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
  FillLogState(state.log, *message.mutable_log());
  if (state.contacts != Contacts()) FillContacts(state.contacts, *message.mutable_contacts());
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
              .log = ToLogState(message.log()),
              .tunings = message.tunings(),
              .tuned_at = ToTime(message.tuned_at()),
              .ancestors = {message.ancestors().begin(), message.ancestors().end()},
              .contacts = ToContacts(message.contacts())};
  if (message.has_cutoff()) state.cutoff = ToTime(message.cutoff());
  return state;
}

}  // namespace rosenets
