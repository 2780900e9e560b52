#include "server/http/connect.h"

#include <algorithm>
#include <array>
#include <optional>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/time/clock.h"
#include "fmt/format.h"
#include "nlohmann/json.hpp"

#include "core/base/status_macros.h"
#include "core/shop/limits.h"
#include "rosenets/v1/recommender.pb.h"
#include "server/http/gunzip.h"
#include "server/http/json_mapping.h"
#include "server/http/limits.h"
#include "server/http/origin_check.h"
#include "server/node/handlers.h"
#include "server/node/limits.h"

namespace rosenets {
namespace {

using Codec = ConnectApi::Codec;

std::optional<Codec> CodecOf(const HttpRequest& request) {
  const std::string_view header = request.header("Content-Type");
  const absl::string_view type =
      absl::StripAsciiWhitespace({header.data(), std::min(header.find(';'), header.size())});
  if (absl::EqualsIgnoreCase(type, "application/json")) return Codec::kJson;
  if (absl::EqualsIgnoreCase(type, "application/proto")) return Codec::kBinary;
  return std::nullopt;
}

absl::Status CheckProtocol(const HttpRequest& request) {
  const std::string_view version = request.header("Connect-Protocol-Version");
  if (!version.empty() && version != "1")
    return absl::InvalidArgumentError("Connect-Protocol-Version must be 1.");
  return absl::OkStatus();
}

absl::StatusOr<bool> IsGzipped(const HttpRequest& request) {
  const std::string encoding(request.header("Content-Encoding"));
  if (absl::EqualsIgnoreCase(encoding, "gzip")) return true;
  if (encoding.empty() || absl::EqualsIgnoreCase(encoding, "identity")) return false;
  return absl::UnimplementedError(
      "Content-Encoding must be gzip or identity. Use gzip, or send the request uncompressed.");
}

absl::StatusOr<std::chrono::milliseconds> TimeoutOf(const HttpRequest& request) {
  const std::string_view text = request.header("Connect-Timeout-Ms");
  if (text.empty()) return kLongestConnectCall;
  int64_t count = 0;
  if (text.size() > 10 || !std::ranges::all_of(text, absl::ascii_isdigit) ||
      !absl::SimpleAtoi({text.data(), text.size()}, &count))
    return absl::InvalidArgumentError("Connect-Timeout-Ms must be a number of at most 10 digits.");
  return std::min<std::chrono::milliseconds>(std::chrono::milliseconds(count), kLongestConnectCall);
}

absl::Status TooLate() {
  return absl::DeadlineExceededError(
      "The call's time ran out. A write may or may not be stored, and is safe to send again.");
}

HttpResponse ConnectError(const absl::Status& status) {
  // By absl::StatusCode.
  constexpr auto kCodes = std::to_array<std::pair<const char*, int>>({{"unknown", 500},
                                                                      {"canceled", 499},
                                                                      {"unknown", 500},
                                                                      {"invalid_argument", 400},
                                                                      {"deadline_exceeded", 504},
                                                                      {"not_found", 404},
                                                                      {"already_exists", 409},
                                                                      {"permission_denied", 403},
                                                                      {"resource_exhausted", 429},
                                                                      {"failed_precondition", 400},
                                                                      {"aborted", 409},
                                                                      {"out_of_range", 400},
                                                                      {"unimplemented", 501},
                                                                      {"internal", 500},
                                                                      {"unavailable", 503},
                                                                      {"data_loss", 500},
                                                                      {"unauthenticated", 401}});
  const auto [name, http_status] = kCodes.at(static_cast<size_t>(status.code()));
  const nlohmann::json error = {{"code", name}, {"message", std::string(status.message())}};
  HttpResponse response{http_status,
                        {{"Content-Type", "application/json"}},
                        error.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace)};
  if (absl::IsUnauthenticated(status)) response.headers.emplace_back("WWW-Authenticate", "Bearer");
  return response;
}

// Returns the response to a request that is not a Connect call at all, with HTTP's own status for
// that.
HttpResponse NotACallResponse(int http_status, const absl::Status& why,
                              HttpFields::value_type advice) {
  HttpResponse response = ConnectError(why);
  response.status = http_status;
  response.headers.push_back(std::move(advice));
  return response;
}

HttpResponse ConnectAnswer(const google::protobuf::Message& message, Codec codec) {
  if (codec == Codec::kBinary)
    return {200, {{"Content-Type", "application/proto"}}, message.SerializeAsString()};
  std::optional<std::string> json = MessageToJson(message, kMaxAnswerBytes);
  if (json) return {200, {{"Content-Type", "application/json"}}, *std::move(json)};
  return ConnectError(absl::ResourceExhaustedError(fmt::format(
      "The answer is past the limit of {} bytes. Ask for less at once.", kMaxAnswerBytes)));
}

}  // namespace

// Deletes itself with its answer.
class ConnectApi::HttpCall final : public UnaryCall {
 public:
  HttpCall(ConnectApi* api, const Method& method, Codec codec,
           std::shared_ptr<HttpExchange> exchange)
      : UnaryCall(&api->node_, method.rpc),
        api_(*api),
        request_type_(*method.request),
        codec_(codec),
        exchange_(std::move(exchange)) {
    ++api_.open_calls_;
  }
  ~HttpCall() override { --api_.open_calls_; }

  void Start() {
    if (!Admit(exchange_->request().header("Authorization"))) return;
    if (const absl::Status status = TakeHeaders(exchange_->request()); !status.ok())
      return Finish(status);
    exchange_->SetDeadline(deadline_, [] { return ConnectError(TooLate()); });
    exchange_->ReadBody(kMaxRequestBytes,
                        [this](absl::StatusOr<std::string> body) { TakeBody(std::move(body)); });
  }

 private:
  using Clock = HttpExchange::Clock;

  absl::Status TakeHeaders(const HttpRequest& request) {
    RETURN_IF_ERROR(CheckNotFromPage(request));
    if (!node().tokens.required())
      RETURN_IF_ERROR(CheckHost(request, api_.host_name_, "Without tokens, the API"));
    RETURN_IF_ERROR(CheckProtocol(request));
    ASSIGN_OR_RETURN(gzipped_, IsGzipped(request));
    ASSIGN_OR_RETURN(const std::chrono::milliseconds timeout, TimeoutOf(request));
    deadline_ = Clock::now() + timeout;
    return absl::OkStatus();
  }

  void TakeBody(absl::StatusOr<std::string> body) {
    if (!body.ok()) return Finish(body.status());
    const size_t bytes = body->size();
    if (bytes <= kMaxBytesParsedOnLoop) {
      if (!gzipped_) return Run(body);
      const absl::StatusOr<std::string> unpacked = Gunzip(*body, kMaxBytesParsedOnLoop);
      if (!absl::IsResourceExhausted(unpacked.status())) return Run(unpacked);
    }
    // It waits in its packed form, so only one large body is being unpacked at a time.
    auto run = [this, body = std::move(body)] {
      if (!gzipped_ || Abandoned()) return Run(body);
      Run(Gunzip(*body, kMaxRequestBytes));
    };
    if (!api_.parsers_.TryRun(std::move(run), bytes)) Finish(Busy("large requests"));
  }

  void Run(const absl::StatusOr<std::string>& body) {
    if (Abandoned()) return Finish(absl::CancelledError());
    if (!body.ok()) return Finish(body.status());
    if (codec_ == Codec::kBinary) return Handle(*this, *body);
    const absl::StatusOr<std::string> wire = JsonToWire(*body, request_type_);
    if (!wire.ok()) return Finish(wire.status());
    Handle(*this, *wire);
  }

  bool Abandoned() const override { return exchange_->abandoned() || Clock::now() > deadline_; }

  // The loop has a budget of its own for what it has not sent.
  bool Reserve(size_t /*bytes*/) override { return true; }

  void Respond(const absl::Status& status, const google::protobuf::Message* response) override {
    // Among abandoned calls, only one whose deadline has passed still has a client that is
    // listening.
    exchange_->Respond(response != nullptr
                           ? ConnectAnswer(*response, codec_)
                           : ConnectError(absl::IsCancelled(status) ? TooLate() : status));
    delete this;
  }

  ConnectApi& api_;
  const google::protobuf::Descriptor& request_type_;
  Codec codec_;
  bool gzipped_ = false;
  std::shared_ptr<HttpExchange> exchange_;
  Clock::time_point deadline_;
};

ConnectApi::ConnectApi(Node* node, std::string host_name)
    : node_(*node), host_name_(std::move(host_name)) {
  const google::protobuf::ServiceDescriptor& service =
      *v1::RecommendRequest::descriptor()->file()->service(0);
  for (int i = 0; i < service.method_count(); ++i) {
    const google::protobuf::MethodDescriptor& method = *service.method(i);
    if (method.client_streaming() || method.server_streaming()) continue;
    methods_.emplace(absl::StrCat("/", service.full_name(), "/", method.name()),
                     Method{Rpc::Named(method.name()).value(), method.input_type()});
  }
}

ConnectApi::~ConnectApi() {
  while (open_calls_ > 0) absl::SleepFor(absl::Milliseconds(1));
}

void ConnectApi::Serve(const std::shared_ptr<HttpExchange>& exchange) {
  const HttpRequest& request = exchange->request();
  const auto method = methods_.find(request.path);
  if (method == methods_.end()) return exchange->Respond(NoSuchCall());
  if (request.method != "POST") {
    return exchange->Respond(
        NotACallResponse(405, absl::UnimplementedError("A call is a POST."), {"Allow", "POST"}));
  }
  // A page may send no such type to another origin without asking first, and is never told yes.
  const std::optional<Codec> codec = CodecOf(request);
  if (!codec) {
    return exchange->Respond(NotACallResponse(
        415,
        absl::InvalidArgumentError("Send Content-Type: application/json, or application/proto."),
        {"Accept-Post", "application/json, application/proto"}));
  }
  (new HttpCall(this, method->second, *codec, exchange))->Start();
}

HttpResponse ConnectApi::NoSuchCall() const {
  std::set<std::string> paths;
  for (const auto& [path, method] : methods_) paths.insert(path);
  HttpResponse response = ConnectError(
      absl::UnimplementedError("Streams and AdminService need gRPC. The calls over HTTP are " +
                               absl::StrJoin(paths, ", ") + "."));
  response.status = 404;
  return response;
}

}  // namespace rosenets
