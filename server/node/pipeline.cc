#include "server/node/pipeline.h"

#include <future>
#include <utility>

#include "core/base/background.h"
#include "server/node/limits.h"

namespace rosenets {

namespace {

bool IsOfEvents(const Write& write) { return std::holds_alternative<RecordEvents>(write.command); }

}  // namespace

Pipeline::Pipeline(Apply apply) : apply_(std::move(apply)), thread_([this] { Run(); }) {}

Pipeline::~Pipeline() {
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_one();
  thread_.join();
}

void Pipeline::Submit(Write write) {
  const size_t bytes = SizeOf(write.command);
  const bool of_events = IsOfEvents(write);
  (of_events ? event_bytes_ : queued_bytes_) += bytes;
  {
    const MutexLock lock(mutex_);
    (of_events ? events_ : queue_).push_back({std::move(write), bytes});
  }
  wake_.notify_one();
}

absl::StatusOr<Receipt> Pipeline::Await(Command command) {
  const auto outcome = std::make_shared<std::promise<absl::StatusOr<Receipt>>>();
  Submit({std::move(command),
          [outcome](absl::StatusOr<Receipt> receipt) { outcome->set_value(std::move(receipt)); }});
  return outcome->get_future().get();
}

bool Pipeline::full() const { return queued_bytes_ >= kMaxQueuedWriteBytes; }

bool Pipeline::full_for_events() const { return full() || event_bytes_ >= kMaxQueuedEventBytes; }

void Pipeline::Run() {
  BecomeBackgroundThread("writer");
  for (std::vector<Queued> group; !(group = TakeGroup()).empty(); group.clear()) Commit(group);
}

std::vector<Pipeline::Queued> Pipeline::TakeGroup() {
  MutexLock lock(mutex_);
  wake_.wait(lock, [&]() ROSENETS_HOLDS(mutex_) {
    return stopping_ || !queue_.empty() || !events_.empty();
  });
  std::vector<Queued> group;
  // Otherwise a stream of other writes would starve a large batch of events.
  constexpr int kMostOvertakes = 8;
  overtakes_ = events_.empty() ? 0 : overtakes_ + 1;
  for (size_t bytes = 0;
       overtakes_ <= kMostOvertakes && !queue_.empty() && bytes < kMaxCommitBytes;) {
    const bool shares = SharesCommit(queue_.front().write.command);
    if (!shares && !group.empty()) break;
    bytes += queue_.front().bytes;
    group.push_back(std::move(queue_.front()));
    queue_.pop_front();
    if (!shares) return group;
  }
  // A few events go with other writes. A commit of events alone stays short too, since an order
  // that arrives meanwhile waits for it.
  constexpr size_t kEventBytesInCommit = 128 << 10;
  for (size_t bytes = 0; !events_.empty(); events_.pop_front()) {
    if ((bytes += events_.front().bytes) > kEventBytesInCommit && !group.empty()) break;
    group.push_back(std::move(events_.front()));
    overtakes_ = 0;
  }
  return group;
}

void Pipeline::Commit(std::vector<Queued>& group) {
  std::vector<Command*> commands;
  for (Queued& queued : group) {
    if (!queued.write.abandoned || !queued.write.abandoned())
      commands.push_back(&queued.write.command);
  }
  absl::StatusOr<std::vector<Receipt>> receipts = apply_(commands);

  size_t next = 0;
  for (Queued& queued : group) {
    (IsOfEvents(queued.write) ? event_bytes_ : queued_bytes_) -= queued.bytes;
    if (next == commands.size() || commands[next] != &queued.write.command) {
      queued.write.done(absl::CancelledError("The caller gave up before the write's turn."));
      continue;
    }
    queued.write.done(receipts.ok() ? absl::StatusOr<Receipt>(std::move((*receipts)[next]))
                                    : receipts.status());
    ++next;
  }
}

}  // namespace rosenets
