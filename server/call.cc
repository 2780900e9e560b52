#include "server/call.h"

#include "fmt/format.h"

#include "core/status_macros.h"

namespace rosenets {

absl::Status Busy(const char* what) {
  return absl::UnavailableError(
      fmt::format("The server is at its limit of {}. Try again shortly.", what));
}

absl::Status Call::Admit() const {
  ++node_->open_calls;
  if (node_->tokens.required()) {
    const auto& metadata = context_->client_metadata();
    const auto header = metadata.find("authorization");
    const grpc::string_ref value = header == metadata.end() ? "" : header->second;
    RETURN_IF_ERROR(node_->tokens.Check({value.data(), value.size()}, rpc_.role()));
  }
  return node_->read_status();
}

grpc::Status Call::Conclude(const absl::Status& status) const {
  --node_->open_calls;
  node_->metrics.CountCall(rpc_, status.code(), std::chrono::steady_clock::now() - start_);
  return {static_cast<grpc::StatusCode>(status.code()), std::string(status.message())};
}

bool UnaryCall::Abandoned() const {
  return context().IsCancelled() || context().deadline() < std::chrono::system_clock::now();
}

// If `start` returns OK it has arranged for Finish().
grpc::ServerUnaryReactor* UnaryCall::Begin(absl::FunctionRef<absl::Status()> start) const {
  absl::Status status = Admit();
  if (status.ok()) status = start();
  if (!status.ok()) Finish(status);
  return reactor_;
}

grpc::ServerUnaryReactor* UnaryCall::Answer(absl::FunctionRef<absl::Status()> handle) const {
  return Begin([&] {
    Finish(handle());
    return absl::OkStatus();
  });
}

grpc::ServerUnaryReactor* UnaryCall::AnswerOn(Workers& workers,
                                              std::function<absl::Status()> handle) const {
  return Begin([&] {
    const bool queued = workers.TryRun([call = *this, handle = std::move(handle)] {
      call.Finish(call.Abandoned() ? absl::CancelledError() : handle());
    });
    return queued ? absl::OkStatus() : Busy("waiting calls of this kind");
  });
}

grpc::ServerUnaryReactor* UnaryCall::Apply(absl::FunctionRef<absl::StatusOr<Command>()> translate,
                                           std::function<void(const Receipt&)> respond) const {
  return Begin([&] {
    if (node().pipeline->full()) return Busy("queued writes");
    ASSIGN_OR_RETURN(Command command, translate());
    const auto done = [call = *this,
                       respond = std::move(respond)](const absl::StatusOr<Receipt>& receipt) {
      if (receipt.ok()) call.node().metrics.CountPurchases(*receipt);
      if (receipt.ok()) respond(*receipt);
      call.Finish(receipt.status());
    };
    node().pipeline->Submit(
        {std::move(command), done, [call = *this] { return call.Abandoned(); }});
    return absl::OkStatus();
  });
}

}  // namespace rosenets
