#include "server/group/peers.h"

#include <algorithm>

#include "absl/time/clock.h"

#include "core/base/background.h"
#include "core/base/bytes.h"
#include "core/base/status_macros.h"
#include "server/group/limits.h"

namespace rosenets {
namespace {

constexpr absl::Duration kResponderPollInterval = absl::Milliseconds(100);

// A node whose list of senders is full may just have forgotten one.
bool Covers(const std::vector<Serial>& theirs, const std::vector<Serial>& own) {
  return std::ranges::all_of(own, [&](const Serial& last) {
    const auto known = std::ranges::find(theirs, last.sender, &Serial::sender);
    return known != theirs.end() ? known->number >= last.number
                                 : theirs.size() == kRememberedSenders;
  });
}

}  // namespace

PeerResponder::PeerResponder(const Log* log, const Store* store, std::function<bool()> healthy)
    : log_(log), store_(store), healthy_(std::move(healthy)), thread_([this] {
        BecomeBackgroundThread("peer-responder");
        while (!stopping_) {
          Answer().IgnoreError();  // The follower reports NATS's faults.
          if (!stopping_) absl::SleepFor(kResponderPollInterval);
        }
      }) {}

PeerResponder::~PeerResponder() {
  stopping_ = true;
  thread_.join();
}

absl::Status PeerResponder::Answer() {
  const uint64_t group = store_->log_state().group;
  if (group == 0) return absl::OkStatus();
  ASSIGN_OR_RETURN(const Nats::Subscription questions,
                   log_->nats().Subscribe(log_->Subject("peers", group)));
  while (!stopping_) {
    ASSIGN_OR_RETURN(const std::optional<Nats::Message> question,
                     questions.Next(kResponderPollInterval));
    if (!question || !healthy_()) continue;
    const LogState log_state = store_->log_state();
    ByteWriter out;
    out.Number(log_state.position).Number(log_state.senders.size());
    for (const Serial& last : log_state.senders) out.Number(last.sender).Number(last.number);
    RETURN_IF_ERROR(log_->nats().Publish(question->reply, out.Finish()));
  }
  return absl::OkStatus();
}

PeerProgress AskPeers(const Log& log, const LogState& own, uint64_t position) {
  const std::string inbox = Nats::NewInbox();
  const absl::StatusOr<Nats::Subscription> answers = log.nats().Subscribe(inbox);
  if (!answers.ok() || !log.nats().Publish(log.Subject("peers", own.group), "", inbox).ok())
    return PeerProgress::kNone;
  while (const std::optional<Nats::Message> answer =
             answers->Next(absl::Seconds(1)).value_or(std::nullopt)) {
    ByteReader in(answer->data);
    const uint64_t reached = in.Number();
    std::vector<Serial> senders(in.Count());
    for (Serial& last : senders) last = {in.Number(), in.Number()};
    if (in.ok() && reached >= position)
      return Covers(senders, own.senders) ? PeerProgress::kAhead : PeerProgress::kDiverged;
  }
  return PeerProgress::kNone;
}

}  // namespace rosenets
