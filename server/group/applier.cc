#include "server/group/applier.h"

#include <algorithm>

#include "fmt/format.h"

#include "core/base/hash.h"
#include "core/base/status_macros.h"
#include "server/group/entry.h"
#include "server/group/limits.h"
#include "server/group/membership.h"

namespace rosenets {
namespace {

absl::Status Missing(uint64_t position) {
  return absl::OutOfRangeError(fmt::format("The log has no message at position {}.", position));
}

// The hash includes the time, because after the log has lost its tail, the same bytes (a part, or
// an entry that is published again) can land on the same position of a different history.
uint64_t HashOf(const Log::Message& message) {
  return Mix(HashText(message.bytes), absl::ToUnixNanos(message.time));
}

bool IsLastApplied(const Log::Message& message, const LogState& log_state) {
  return log_state.message_hash == 0 || log_state.message_hash == HashOf(message);
}

// Records `serial` as its sender's latest. Returns false for an entry that was applied before, or
// that its sender gave up on and has since followed with a later one.
bool RecordIfNew(Serial serial, std::vector<Serial>& senders) {
  if (const auto known = std::ranges::find(senders, serial.sender, &Serial::sender);
      known != senders.end()) {
    if (serial.number <= known->number) return false;
    senders.erase(known);
  }
  if (senders.size() == kRememberedSenders) senders.erase(senders.begin());
  senders.push_back(serial);
  return true;
}

// Gives the command the time at which the log took it, on which all nodes agree.
void SetLoggedTime(Command& command, absl::Time logged) {
  if (auto* products = std::get_if<UpdateProducts>(&command)) products->now = logged;
  if (auto* merge = std::get_if<MergeCustomers>(&command)) merge->now = logged;
  if (auto* forget = std::get_if<ForgetCustomer>(&command)) forget->now = logged;
  if (auto* sweep = std::get_if<ExpireOrders>(&command)) sweep->now = logged;
  if (auto* sweep = std::get_if<ExpireEvents>(&command)) sweep->now = logged;
  if (auto* set = std::get_if<SetRetention>(&command)) set->sweep.now = logged;
  if (auto* lease = std::get_if<LeaseTuning>(&command)) lease->now = logged;
}

}  // namespace

absl::Status Applier::ApplyNext(uint64_t last) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds kShorterThanAnyOutage{100};
  log_state_ = store_.log_state();
  waiting_.clear();
  waiting_bytes_ = 0;
  const uint64_t start = log_state_.position;
  const bool checks = Clock::now() > std::exchange(skip_check_until_, {}) && start > 0;
  const Log::ReadResult reading = log_.Read(log_state_.group, checks ? start : start + 1,
                                            std::clamp(last, start, start + kMaxMessagesRead));
  const Clock::time_point read_at = Clock::now();
  if (checks) {
    const auto own = reading.answers.find(start);
    if (own == reading.answers.end()) return reading.status;
    if (own->second && !IsLastApplied(*own->second, log_state_)) {
      log_state_.diverged =
          true;  // Stored, since nothing would show it once that message has aged out.
      RETURN_IF_ERROR(store_.Apply({}, log_state_).status());
      return DivergedError(start);
    }
  }
  absl::Status taken = TakeAll(reading);
  RETURN_IF_ERROR(Commit());
  if (taken.ok() && log_state_.position < last) skip_check_until_ = read_at + kShorterThanAnyOutage;
  return taken;
}

absl::Status Applier::TakeAll(const Log::ReadResult& reading) {
  while (true) {
    const auto next = reading.answers.find(log_state_.position + 1);
    if (next == reading.answers.end()) return reading.status;
    if (!next->second) return Missing(next->first);
    RETURN_IF_ERROR(Take(next->first, *next->second));
  }
}

absl::Status Applier::Take(uint64_t position, const Log::Message& message) {
  if (const std::optional<std::string_view> part = DecodePart(message.bytes)) {
    CachePart(position, *part);
  } else {
    RETURN_IF_ERROR(TakeEntry(position, message));
  }
  log_state_.position = position;
  log_state_.message_hash = HashOf(message);
  const bool alone =
      !waiting_.empty() && !std::ranges::all_of(waiting_.back().commands, SharesCommit);
  return alone || waiting_bytes_ >= kMaxCommitBytes ? Commit() : absl::OkStatus();
}

absl::Status Applier::TakeEntry(uint64_t position, const Log::Message& message) {
  ASSIGN_OR_RETURN(const Entry entry, DecodeEntry(message.bytes));
  ASSIGN_OR_RETURN(const std::string bytes, JoinParts(entry));
  ASSIGN_OR_RETURN(LoggedCommands logged, DecodeAnyCommands(bytes, log_state_.format));
  std::vector<Command>& commands = logged.commands;
  if (!std::ranges::all_of(commands, SharesCommit) || !logged.spellings.empty())
    RETURN_IF_ERROR(Commit());
  if (!RecordIfNew(entry.serial, log_state_.senders)) return absl::OkStatus();
  if (!logged.spellings.empty()) {  // After a crash it is safe to repeat.
    Command merges = MergeCustomers{std::move(logged.spellings), message.time};
    RETURN_IF_ERROR(store_.Apply({{&merges}}).status());
  }
  for (Command& command : commands) {
    waiting_bytes_ += SizeOf(command);
    SetLoggedTime(command, message.time);
  }
  waiting_.push_back({entry.serial, position, std::move(commands)});
  return absl::OkStatus();
}

void Applier::CachePart(uint64_t position, std::string_view bytes) {
  // A sender that dies leaves parts which no entry names.
  constexpr size_t kMostKept = 4 * kMaxCommitBytes / kMaxLogMessageBytes;
  while (parts_.size() >= kMostKept) parts_.erase(parts_.begin());
  parts_[position] = bytes;
}

absl::StatusOr<std::string> Applier::JoinParts(const Entry& entry) {
  std::string bytes;
  for (const uint64_t position : entry.parts) {
    if (!parts_.contains(position)) {
      Log::ReadResult reading = log_.Read(log_state_.group, position, position);
      RETURN_IF_ERROR(reading.status);
      const std::optional<Log::Message>& message = reading.answers[position];
      if (!message) return Missing(position);
      parts_[position] = DecodePart(message->bytes).value_or("");
    }
    bytes += parts_[position];
  }
  for (const uint64_t position : entry.parts) parts_.erase(position);
  return bytes.append(entry.rest);
}

absl::Status Applier::Commit() {
  if (log_state_.position == store_.log_position()) return absl::OkStatus();
  std::vector<Command*> commands;
  for (Waiting& entry : waiting_) {
    for (Command& command : entry.commands) commands.push_back(&command);
  }
  ASSIGN_OR_RETURN(std::vector<Receipt> all, store_.Apply(commands, log_state_));
  log_state_ = store_.log_state();  // A command may have changed the group's settings.
  auto next = std::make_move_iterator(all.begin());
  for (const Waiting& entry : waiting_) {
    std::vector<Receipt> receipts(next, next + std::ssize(entry.commands));
    next += std::ssize(receipts);
    for (Receipt& receipt : receipts) receipt.position = entry.position;
    on_applied_(entry.serial, std::move(receipts));
  }
  waiting_.clear();
  waiting_bytes_ = 0;
  return absl::OkStatus();
}

}  // namespace rosenets
