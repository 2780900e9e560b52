#include "server/node/call.h"

#include <utility>

#include "fmt/format.h"

#include "core/base/status_macros.h"
#include "server/node/limits.h"

namespace rosenets {

absl::Status Busy(const char* what) {
  return absl::UnavailableError(
      fmt::format("The server is at its limit of {}. Try again shortly.", what));
}

absl::Status Call::Admit(std::string_view authorization) const {
  ++node_->open_calls;
  RETURN_IF_ERROR(node_->tokens.Check(authorization, rpc_.role()));
  return node_->read_status();
}

void Call::Conclude(const absl::Status& status) const {
  --node_->open_calls;
  node_->metrics.CountCall(rpc_, status.code(), std::chrono::steady_clock::now() - start_);
}

bool UnaryCall::Admit(std::string_view authorization) {
  const absl::Status status = call_.Admit(authorization);
  if (!status.ok()) Finish(status);
  return status.ok();
}

absl::Status UnaryCall::Parse(std::string_view bytes, google::protobuf::Message& request) {
  request_bytes_ = bytes.size();
  ASSIGN_OR_RETURN(truncated_, ParseRequest(bytes, request));
  return absl::OkStatus();
}

void UnaryCall::Finish(const absl::Status& status) {
  absl::Status outcome = status;
  if (status.ok()) {
    const size_t bytes = response_->ByteSizeLong();
    if (bytes > kMaxAnswerBytes) {
      outcome = absl::ResourceExhaustedError(
          fmt::format("The answer has {} bytes; the limit is {}. Ask for less at once.", bytes,
                      kMaxAnswerBytes));
    } else if (!Reserve(bytes)) {
      outcome = Busy("answers that their callers have not read");
    }
  }
  call_.Conclude(outcome);
  Respond(outcome, outcome.ok() ? response_ : nullptr);
}

void UnaryCall::FinishOn(Workers& workers, std::function<absl::Status()> work) {
  WillFinishLater();
  const bool queued = workers.TryRun(
      [this, work = std::move(work)] { Finish(Abandoned() ? absl::CancelledError() : work()); },
      request_bytes_ + arena_.SpaceAllocated());  // The arena does not hold the text of strings.
  if (!queued) Finish(Busy("waiting calls of this kind"));
}

void UnaryCall::Apply(absl::StatusOr<Command> command,
                      std::function<void(const Receipt&)> respond) {
  if (!command.ok()) return Finish(command.status());
  if (node().pipeline->full()) return Finish(Busy("queued writes"));
  const bool orders = std::holds_alternative<RecordOrders>(*command);
  const auto done = [this, orders, respond = std::move(respond)](absl::StatusOr<Receipt> receipt) {
    if (whole_ && receipt.ok() && !receipt->rejections.empty())
      return Finish(absl::InvalidArgumentError(receipt->rejections[0].second.reason));
    if (receipt.ok()) {
      truncated_.CorrectLineCounts(*receipt);
      if (orders) node().metrics.purchases.Count(*receipt);
      respond(*receipt);
    }
    Finish(receipt.status());
  };
  WillFinishLater();
  node().pipeline->Submit({*std::move(command), done, [this] { return Abandoned(); }});
}

void UnaryCall::ApplyWhole(absl::StatusOr<Command> command,
                           std::function<void(const Receipt&)> respond) {
  whole_ = true;
  Apply(std::move(command), std::move(respond));
}

}  // namespace rosenets
