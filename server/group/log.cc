#include "server/group/log.h"

#include <algorithm>
#include <array>
#include <sstream>

#include "absl/random/random.h"
#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/time/clock.h"
#include "fmt/format.h"
#include "nlohmann/json.hpp"
#include "spdlog/spdlog.h"

#include "core/base/status_macros.h"
#include "server/group/limits.h"

namespace rosenets {
namespace {

using nlohmann::json;

// JetStream's err_code.
constexpr int kNoSuchMessage = 10037;
constexpr int kStreamExists = 10058;
constexpr int kNoSuchStream = 10059;
constexpr int kNeedsCluster = 10074;
constexpr int kNeedsMaxBytes = 10113;
// The account's limit, the server's in two forms, and the stream's or the disk's.
constexpr std::array kNoRoom = {10002, 10023, 10047, 10077};
// The cluster has too few servers for so many replicas, or the account may not have that many.
constexpr std::array kNoPlacement = {10005, 10023, 10120};

// Time for the largest message to cross a link of 1 Mbit/s.
constexpr absl::Duration kLongestAnswer = absl::Seconds(4);

// Passes the answer of a JetStream call to `read`, or returns its error.
template <typename Read>
auto ReadAnswer(const std::string& text, Read read) -> decltype(read(json())) {
  try {
    const json answer = json::parse(text);
    if (!answer.contains("error")) return read(answer);
    const int code = answer.at("error").value("err_code", 0);
    const std::string cause = fmt::format("NATS: {}.", answer.at("error").value("description", ""));
    if (code == kNoSuchMessage) return absl::OutOfRangeError(cause);
    if (code == kStreamExists) return absl::AlreadyExistsError(cause);
    if (std::ranges::count(kNoRoom, code) > 0) {
      return absl::ResourceExhaustedError(
          fmt::format("NATS has no room for the log. Give its servers more disk, or raise their "
                      "max_file_store or the account's limit. {}",
                      cause));
    }
    return code == kNoSuchStream ? absl::NotFoundError(cause) : absl::UnavailableError(cause);
  } catch (const json::exception&) {
    return absl::UnavailableError("NATS gave an answer that is not JetStream's.");
  }
}

int ErrorCodeOf(const std::string& text) {
  const json answer = json::parse(text, nullptr, /*allow_exceptions=*/false);
  const json::json_pointer code("/error/err_code");
  return answer.contains(code) && answer.at(code).is_number_integer() ? answer.at(code).get<int>()
                                                                      : 0;
}

std::string Description(const LogIdentity& identity) {
  return fmt::format("RoseNets {} {} {:016x} {:016x} {}", identity.format,
                     NameOf(kModelNames, identity.model), identity.group, identity.origin,
                     identity.retention_days.value_or(0));
}

absl::StatusOr<LogIdentity> ReadIdentity(const std::string& stream,
                                         const std::string& description) {
  std::string product;
  std::string model;
  LogIdentity identity;
  std::istringstream words(description);
  words >> product >> identity.format >> model >> std::hex >> identity.group >> identity.origin;
  if (product == "RoseNets" && identity.format > kFormat) {
    return absl::FailedPreconditionError(
        fmt::format("The log {} has format {}, and this release reads up to format {}. Run a newer "
                    "release.",
                    stream, identity.format, kFormat));
  }
  if (!words || product != "RoseNets" || !Named(kModelNames, model)) {
    return absl::FailedPreconditionError(fmt::format(
        "The NATS stream {} is not a RoseNets log. Choose another with --nats-stream.", stream));
  }
  identity.model = *Named(kModelNames, model);
  if (int days = 0; words >> std::dec >> days) identity.retention_days = days;
  return identity;
}

absl::StatusOr<std::optional<Log::Message>> ReadMessage(const std::string& text,
                                                        const std::string& subject) {
  using Result = absl::StatusOr<std::optional<Log::Message>>;
  Result result = ReadAnswer(text, [&](const json& answer) -> Result {
    const json& stored = answer.at("message");
    if (stored.at("subject") != subject) return std::nullopt;
    Log::Message message;
    if (!absl::Base64Unescape(stored.value("data", ""), &message.bytes) ||
        !absl::ParseTime(absl::RFC3339_full, stored.value("time", ""), &message.time, nullptr))
      return absl::UnavailableError("NATS gave a message that cannot be read.");
    return message;
  });
  return absl::IsOutOfRange(result.status()) ? Result(std::nullopt) : result;
}

// Decides how many messages a read has in flight. Their sizes are not known ahead, so the window
// starts small and is bounded by the largest message so far.
class ReadWindow {
 public:
  size_t size() const {
    return std::clamp<size_t>(std::min(2 + answers_, kMaxBytesInFlight / largest_), 2,
                              kMaxMessagesInFlight);
  }
  bool closed() const {
    return bytes_ >= kMaxBytesRead || std::chrono::steady_clock::now() - start_ > kLongestRead;
  }

  void NoteAnswer(size_t bytes) {
    ++answers_;
    bytes_ += bytes;
    largest_ = std::max(largest_, bytes);
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  size_t answers_ = 0;
  size_t bytes_ = 0;
  size_t largest_ = 1;
};

}  // namespace

std::string Log::Subject(std::string_view topic, uint64_t group) const {
  return fmt::format("{}.{}.{:016x}", name(), topic, group);
}

absl::StatusOr<LogInfo> Log::DescribeOn(Nats& server) const {
  const absl::StatusOr<std::string> text = server.Request("$JS.API.STREAM.INFO." + name(), "");
  if (!text.ok() && !server.connected()) return text.status();
  if (!text.ok()) {
    return absl::UnavailableError(
        fmt::format("{} Check that it runs with -js, that most of its servers are up, and that "
                    "their disks are not full.",
                    std::string(text.status().message())));
  }
  return ReadAnswer(*text, [&](const json& info) -> absl::StatusOr<LogInfo> {
    // Without a leader any replica answers, however stale it is.
    if (info.contains("cluster") && !info.at("cluster").contains("leader"))
      return absl::UnavailableError("NATS: the log has no leader.");
    ASSIGN_OR_RETURN(const LogIdentity identity,
                     ReadIdentity(name(), info.at("config").value("description", "")));
    const json& state = info.at("state");
    const uint64_t last = state.at("last_seq");
    return LogInfo{identity, state.at("messages") == 0 ? last + 1 : uint64_t{state.at("first_seq")},
                   last, info.at("config").value("num_replicas", 1)};
  });
}

absl::StatusOr<LogInfo> Log::Describe(uint64_t group) const {
  const auto is_wanted = [&](const absl::StatusOr<LogInfo>& info) {
    return info.ok() && (group == 0 || info->identity.group == group);
  };
  absl::StatusOr<LogInfo> first = DescribeOn(*nats_);
  if (is_wanted(first) || absl::IsUnavailable(first.status())) return first;
  const std::vector<std::unique_ptr<Nats>> servers = nats_->EachServer();
  if (servers.size() == 1) return first;
  size_t answered = 0;
  absl::Status silence;
  for (const std::unique_ptr<Nats>& server : servers) {
    absl::StatusOr<LogInfo> info = DescribeOn(*server);
    if (is_wanted(info)) {
      nats_->MoveTo(*server);
      return info;
    }
    if (absl::IsUnavailable(info.status())) {
      silence = info.status();
    } else {
      ++answered;
    }
  }
  if (2 * answered > servers.size()) return first;
  return absl::UnavailableError(
      fmt::format("The log {} is on none of the servers that answered, {} of the {} in --nats. "
                  "Start the others or, if they are lost for good, take them out of --nats. {}",
                  name(), answered, servers.size(), std::string(silence.message())));
}

absl::StatusOr<LogInfo> Log::DescribeOrCreate(Model model, uint64_t origin,
                                              int retention_days) const {
  if (absl::StatusOr<LogInfo> info = Describe(); !absl::IsNotFound(info.status())) return info;
  const LogIdentity identity{absl::Uniform<uint64_t>(absl::BitGen(), 1, UINT64_MAX), model, origin,
                             kFormat, options_.retention_days.value_or(retention_days)};
  RETURN_IF_ERROR(Create(identity));
  return Describe();
}

absl::Status Log::Create(const LogIdentity& identity) const {
  constexpr int64_t kMostBytes = int64_t{1} << 30;
  constexpr int64_t kFewestBytes = int64_t{4} << 20;
  // Servers that are started together may not all have joined their cluster yet.
  const absl::Time settled = absl::Now() + absl::Seconds(5);
  json config = {{"name", name()},
                 {"description", Description(identity)},
                 {"subjects", {Subject("log", identity.group)}},
                 {"storage", "file"},
                 {"max_age", absl::ToInt64Nanoseconds(options_.max_age)},
                 {"discard", "new"},
                 {"deny_delete", true}};
  int replicas = options_.replicas == 0 ? 3 : options_.replicas;
  int64_t max_bytes = -1;  // No limit.
  while (true) {
    config.update({{"num_replicas", replicas}, {"max_bytes", max_bytes}});
    ASSIGN_OR_RETURN(const std::string text,
                     nats_->Request("$JS.API.STREAM.CREATE." + name(), config.dump()));
    absl::Status created = ReadAnswer(text, [](const json&) { return absl::OkStatus(); });
    if (absl::IsAlreadyExists(created)) return absl::OkStatus();
    if (created.ok()) break;
    const int code = ErrorCodeOf(text);
    const bool may_have_fewer = options_.replicas == 0 && replicas > 1;
    if (code == kNeedsCluster && may_have_fewer) {
      replicas = 1;
      max_bytes = -1;
    } else if (code == kNeedsMaxBytes && max_bytes < 0) {
      max_bytes = kMostBytes;
    } else if (max_bytes > kFewestBytes) {  // The account or the servers may allow less.
      max_bytes /= 2;
    } else if (!may_have_fewer || std::ranges::count(kNoPlacement, code) == 0) {
      return created;
    } else {
      if (absl::Now() > settled) --replicas;
      max_bytes = -1;
      absl::SleepFor(absl::Milliseconds(250));
    }
  }
  spdlog::info("Created the log {} with {} replicas. It keeps entries for {}{}.", name(), replicas,
               absl::FormatDuration(options_.max_age),
               max_bytes < 0
                   ? ""
                   : fmt::format(", and has room for {} MiB, because the account requires "
                                 "a limit",
                                 max_bytes >> 20));
  return absl::OkStatus();
}

absl::StatusOr<uint64_t> Log::Append(uint64_t group, std::string_view message) const {
  ASSIGN_OR_RETURN(const std::string text, nats_->Request(Subject("log", group), message));
  return ReadAnswer(
      text, [](const json& ack) -> absl::StatusOr<uint64_t> { return uint64_t{ack.at("seq")}; });
}

// Several are asked for before the first answer is read. libnats's js_GetMsg would wait for each.
Log::ReadResult Log::Read(uint64_t group, uint64_t from, uint64_t to) const {
  ReadResult reading;
  reading.status = [&]() -> absl::Status {
    const std::string inbox = Nats::NewInbox() + ".";  // An error does not name its position.
    ASSIGN_OR_RETURN(const Nats::Subscription answers, nats_->Subscribe(inbox + "*"));
    ReadWindow window;
    for (uint64_t next = from;;) {
      const auto in_flight = [&] { return next - from - reading.answers.size(); };
      for (; next <= to && in_flight() < window.size() && (next < from + 2 || !window.closed());
           ++next) {
        RETURN_IF_ERROR(nats_->Publish("$JS.API.STREAM.MSG.GET." + name(),
                                       json{{"seq", next}}.dump(), inbox + std::to_string(next)));
      }
      if (in_flight() == 0) return absl::OkStatus();
      ASSIGN_OR_RETURN(const std::optional<Nats::Message> answer, answers.Next(kLongestAnswer));
      uint64_t position = 0;
      if (!answer || !absl::SimpleAtoi(answer->subject.substr(inbox.size()), &position))
        return absl::UnavailableError("NATS: Timeout.");
      ASSIGN_OR_RETURN(std::optional<Message> message,
                       ReadMessage(answer->data, Subject("log", group)));
      reading.answers[position] = std::move(message);
      window.NoteAnswer(answer->data.size());
    }
  }();
  return reading;
}

}  // namespace rosenets
