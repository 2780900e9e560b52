#include "client/connection.h"

#include <algorithm>
#include <utility>

#include "absl/random/random.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/time/clock.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/security/credentials.h"

namespace rosenets {
namespace {

constexpr absl::Duration kFirstRest = absl::Milliseconds(50);
constexpr absl::Duration kLongestRest = absl::Seconds(1);

grpc::ChannelArguments Arguments(const ClientOptions& options) {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(64 << 20);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);  // Retry() does that, for streams too.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1'000);
  arguments.SetInt(GRPC_ARG_MIN_RECONNECT_BACKOFF_MS,
                   3'000);  // In fact the time allowed to connect.
  // Pings end a call to a server that vanished without closing.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 5'000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 10'000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  if (!options.tls_server_name.empty()) arguments.SetSslTargetNameOverride(options.tls_server_name);
  return arguments;
}

}  // namespace

Connection::Connection(ClientOptions options) : options_(std::move(options)) {
  if (options_.servers.empty()) options_.servers = ClientOptions().servers;
  const std::shared_ptr<grpc::ChannelCredentials> credentials =
      options_.tls ? grpc::SslCredentials(
                         {options_.tls_authority, options_.tls_key, options_.tls_certificate})
                   : grpc::InsecureChannelCredentials();
  for (const std::string& server : options_.servers) {
    channels_.push_back(grpc::CreateCustomChannel(server, credentials, Arguments(options_)));
  }
}

void Connection::Prepare(grpc::ClientContext& context, absl::Duration timeout) const {
  if (!options_.token.empty()) context.AddMetadata("authorization", "Bearer " + options_.token);
  if (timeout != absl::InfiniteDuration())
    context.set_deadline(absl::ToChronoTime(absl::Now() + timeout));
}

absl::Status Connection::Retry(absl::Duration patience,
                               absl::FunctionRef<grpc::Status(const Channel&)> attempt) {
  // gRPC aborts the process at a header that it cannot send.
  if (!std::ranges::all_of(options_.token, [](char c) { return c > ' ' && c <= '~'; })) {
    return absl::InvalidArgumentError(
        "The token must be visible ASCII, without spaces or line breaks.");
  }
  const absl::Time give_up = absl::Now() + patience;
  absl::Duration rest = kFirstRest;
  for (size_t tries = 1;; ++tries) {
    size_t server = current_;
    const Channel& channel = channels_[server % channels_.size()];
    // Unless a thread waits for it, gRPC takes one step toward a new connection in five seconds.
    if (channel->GetState(false) == GRPC_CHANNEL_TRANSIENT_FAILURE)
      channel->WaitForConnected(absl::ToChronoTime(absl::Now() + rest / 2));
    const grpc::Status status = attempt(channel);
    if (!IsTransient(status))
      return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
    current_.compare_exchange_strong(server, server + 1);
    if (tries % channels_.size() != 0) continue;
    if (absl::Now() + rest > give_up) return Explain(status, channel);
    absl::SleepFor(rest * absl::Uniform(absl::BitGen(), 0.5, 1.0));
    rest = std::min(2 * rest, kLongestRest);
  }
}

absl::Status Connection::Explain(const grpc::Status& status, const Channel& channel) const {
  const std::string servers = absl::StrJoin(options_.servers, ", ");
  std::string cause = status.error_message();
  if (status.error_code() == grpc::DEADLINE_EXCEEDED) {
    return absl::DeadlineExceededError(
        absl::StrCat("No answer in time from ", servers, ". Check the server's load and log."));
  }
  if (channel->GetState(false) == GRPC_CHANNEL_READY) return absl::UnavailableError(cause);
  const bool refused =
      cause.find("refused") != std::string::npos || cause.find("DNS") != std::string::npos;
  if (const size_t last = cause.rfind(": ");
      last != std::string::npos && cause.find("DNS") == std::string::npos)
    cause.erase(0, last + 2);
  return absl::UnavailableError(
      absl::StrCat("Cannot reach ", servers, " (", cause.substr(0, cause.find(" for ")),
                   "). Check that rosenets-server is running at that address",
                   refused        ? "."
                   : options_.tls ? ", and the TLS certificates."
                                  : ", and whether it needs TLS."));
}

}  // namespace rosenets
