#include "server/group/nats.h"

#include <nats/nats.h>

#include <algorithm>
#include <functional>
#include <future>
#include <thread>
#include <utility>

#include "absl/random/random.h"
#include "fmt/format.h"
#include "spdlog/spdlog.h"

#include "core/base/mutex.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "server/group/limits.h"

namespace rosenets {

// libnats before 3.6.1 frees a subscription even while its reading thread delivers to it. So one
// that has ended is kept here until that thread has answered a later ping, or has itself ended.
class EndedSubscriptions {
 public:
  ~EndedSubscriptions() { std::ranges::for_each(ended_, natsSubscription_Destroy); }

  void End(natsSubscription* subscription) {
    natsSubscription_Unsubscribe(subscription);
    const MutexLock lock(mutex_);
    ended_.push_back(subscription);
  }

  void FreeIfMany(natsConnection* connection) {
    constexpr size_t kMany = 32;
    MutexLock lock(mutex_);
    if (ended_.size() < kMany) return;
    const std::vector<natsSubscription*> batch = std::exchange(ended_, {});
    lock.unlock();
    if (natsConnection_FlushTimeout(connection, absl::ToInt64Milliseconds(Nats::kTimeout)) ==
        NATS_OK) {
      std::ranges::for_each(batch, natsSubscription_Destroy);
      return;
    }
    lock.lock();
    ended_.insert(ended_.end(), batch.begin(), batch.end());
  }

 private:
  Mutex mutex_;
  std::vector<natsSubscription*> ended_ ABSL_GUARDED_BY(mutex_);
};

namespace {

// Called once the reading thread has ended, and only of a connection that was made.
void ReleaseEnded(natsConnection* /*connection*/, void* share) {
  delete static_cast<std::shared_ptr<EndedSubscriptions>*>(share);
}

// libnats's last error on this thread, without the place in its source.
std::string Cause(natsStatus status) {
  natsStatus last = NATS_OK;
  const char* text = nats_GetLastError(&last);
  std::string_view cause = last == status && text != nullptr ? text : natsStatus_GetText(status);
  if (const size_t end = cause.find("): "); cause.starts_with('(') && end != std::string::npos)
    cause.remove_prefix(end + 3);
  return std::string(cause);
}

absl::Status Convert(natsStatus status) {
  if (status == NATS_OK) return absl::OkStatus();
  return absl::UnavailableError(fmt::format("NATS: {}.", natsStatus_GetText(status)));
}

absl::Status Setting(const char* flag, natsStatus status) {
  if (status == NATS_OK) return absl::OkStatus();
  return absl::InvalidArgumentError(fmt::format("{} cannot be used: {}.", flag, Cause(status)));
}

Nats::Message Take(natsMsg* raw) {
  const char* reply = natsMsg_GetReply(raw);
  Nats::Message message{natsMsg_GetSubject(raw), reply != nullptr ? reply : "",
                        std::string(natsMsg_GetData(raw), natsMsg_GetDataLength(raw))};
  natsMsg_Destroy(raw);
  return message;
}

void LogFault(natsConnection* /*connection*/, natsSubscription* /*subscription*/, natsStatus status,
              void* /*closure*/) {
  spdlog::warn("NATS: {}.", natsStatus_GetText(status));
}

absl::Status SetAccess(natsOptions* to, const NatsOptions& from, const NatsUrl& url) {
  if (!url.user.empty()) natsOptions_SetUserInfo(to, url.user.c_str(), url.password.c_str());
  if (!url.token.empty()) natsOptions_SetToken(to, url.token.c_str());
  if (url.tls || !from.tls_ca.empty() || !from.tls_cert.empty())
    RETURN_IF_ERROR(Setting("--nats", natsOptions_SetSecure(to, true)));
  // Also without those, the server may ask for TLS.
  RETURN_IF_ERROR(Setting("--nats", natsOptions_SetExpectedHostname(to, url.host.c_str())));
  if (!from.tls_ca.empty()) {
    RETURN_IF_ERROR(
        Setting("--nats-tls-ca", natsOptions_LoadCATrustedCertificates(to, from.tls_ca.c_str())));
  }
  if (!from.tls_cert.empty()) {
    RETURN_IF_ERROR(Setting(
        "--nats-tls-cert",
        natsOptions_LoadCertificatesChain(to, from.tls_cert.c_str(), from.tls_key.c_str())));
  }
  if (from.credentials.empty()) return absl::OkStatus();
  return Setting("--nats-creds",
                 natsOptions_SetUserCredentialsFromFiles(to, from.credentials.c_str(), nullptr));
}

absl::StatusOr<std::shared_ptr<natsOptions>> Translate(const NatsOptions& from, const NatsUrl& url,
                                                       const std::string& address) {
  natsOptions* raw = nullptr;
  RETURN_IF_ERROR(Convert(natsOptions_Create(&raw)));
  std::shared_ptr<natsOptions> options(raw, natsOptions_Destroy);
  const bool ipv6 = address.find(':') != std::string::npos;
  const std::string numeric =
      fmt::format("nats://{}:{}", ipv6 ? "[" + address + "]" : address, url.port);
  RETURN_IF_ERROR(Convert(natsOptions_SetURL(raw, numeric.c_str())));
  const int64_t timeout = absl::ToInt64Milliseconds(Nats::kTimeout);
  natsOptions_SetName(raw, "rosenets-server");
  natsOptions_SetAllowReconnect(raw, false);
  natsOptions_SetSendAsap(raw, true);  // Its buffer would add a millisecond to every write.
  natsOptions_SetTimeout(raw, timeout);
  natsOptions_SetWriteDeadline(raw, timeout);
  natsOptions_SetPingInterval(raw, timeout);  // By default a dead peer goes unnoticed for minutes.
  natsOptions_SetMaxPingsOut(raw, 4);         // On a slow link a pong waits behind large messages.
  natsOptions_SetErrorHandler(raw, LogFault, nullptr);
  RETURN_IF_ERROR(SetAccess(raw, from, url));
  return options;
}

absl::Status Unreachable(std::string_view cause) {
  return absl::UnavailableError(fmt::format(
      "Cannot connect to NATS: {}. Check that it runs, and --nats with its credentials.", cause));
}

}  // namespace

struct Nats::Link {
  ~Link() { natsConnection_Destroy(raw); }

  natsConnection* raw = nullptr;
  std::shared_ptr<EndedSubscriptions> ended = std::make_shared<EndedSubscriptions>();
};

// libnats 3.4 waits for a TLS handshake without a limit, and holds its options' lock meanwhile. So
// each attempt has options of its own, and a thread that can be left behind.
absl::StatusOr<Nats::Connection> Nats::Dial(const NatsOptions& options, const NatsUrl& url,
                                            const std::string& address) {
  using Result = absl::StatusOr<Connection>;
  const auto translated = Translate(options, url, address);
  if (!translated.ok()) return Unreachable(std::string(translated.status().message()));
  std::packaged_task<Result()> attempt([settings = *translated]() -> Result {
    const auto link = std::make_shared<Link>();
    auto* share = new std::shared_ptr(link->ended);
    natsOptions_SetClosedCB(settings.get(), ReleaseEnded, share);
    const natsStatus status = natsConnection_Connect(&link->raw, settings.get());
    if (status == NATS_OK) return link;
    delete share;
    return Unreachable(natsStatus_GetText(status));
  });
  std::future<Result> result = attempt.get_future();
  std::thread(std::move(attempt)).detach();
  const auto limit = absl::ToChronoSeconds(2 * kTimeout);
  return result.wait_for(limit) == std::future_status::ready ? result.get()
                                                             : Unreachable("Timeout");
}

absl::StatusOr<std::optional<Nats::Message>> Nats::Subscription::Next(
    absl::Duration timeout) const {
  natsMsg* message = nullptr;
  const natsStatus status = natsSubscription_NextMsg(
      &message, subscription_.get(), std::max<int64_t>(0, absl::ToInt64Milliseconds(timeout)));
  if (status == NATS_TIMEOUT) return std::nullopt;
  RETURN_IF_ERROR(Convert(status));
  return Take(message);
}

absl::Status CheckCredentials(const NatsOptions& options) {
  if (!options.credentials.empty() || !options.tls_cert.empty()) return absl::OkStatus();
  for (const std::string& text : options.urls) {
    ASSIGN_OR_RETURN(const NatsUrl url, NatsUrl::Parse(text));
    if (url.has_credentials()) continue;
    const absl::StatusOr<std::vector<std::string>> addresses = ResolveHost(url.host);
    const auto is_loopback = [](const std::string& address) {
      return address.starts_with("127.") || address == "::1";
    };
    if (addresses.ok() && std::ranges::all_of(*addresses, is_loopback)) continue;
    return absl::FailedPreconditionError(fmt::format(
        "--nats names {}, which is beyond this machine, without credentials. Anyone who can reach "
        "it could read every order. Give NATS a password and write nats://USER:PASSWORD@HOST:PORT, "
        "add --nats-creds or --nats-tls-cert, or pass --allow-unauthenticated.",
        Printable(url.host)));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::unique_ptr<Nats>> Nats::Create(NatsOptions options) {
  std::vector<Server> servers;
  for (const std::string& text : options.urls) {
    ASSIGN_OR_RETURN(const NatsUrl url, NatsUrl::Parse(text));
    RETURN_IF_ERROR(Translate(options, url, "127.0.0.1").status());
    servers.push_back({url, std::make_shared<HostResolver>(url.host)});
  }
  // One tls:// asks for TLS with every server.
  const bool tls =
      std::ranges::any_of(servers, [](const Server& server) { return server.url.tls; });
  for (Server& server : servers) server.url.tls = tls;
  std::ranges::shuffle(servers, absl::BitGen());  // So that nodes spread over the servers.
  return std::unique_ptr<Nats>(new Nats(std::move(options), std::move(servers)));
}

std::string Nats::NewInbox() {
  natsInbox* raw = nullptr;
  if (natsInbox_Create(&raw) != NATS_OK) throw std::bad_alloc();
  const std::unique_ptr<natsInbox, void (*)(natsInbox*)> inbox(raw, natsInbox_Destroy);
  return inbox.get();
}

// Tries every address of every server once.
absl::StatusOr<Nats::Connection> Nats::DialAny() {
  constexpr absl::Duration kLookupPatience = absl::Milliseconds(500);
  absl::StatusOr<Connection> outcome;
  std::map<std::pair<size_t, std::string>, uint64_t> current;
  std::vector<std::pair<size_t, std::string>> targets;
  for (const Server& server : servers_)
    server.resolver->Addresses(absl::ZeroDuration()).IgnoreError();
  const absl::Time give_up = absl::Now() + kLookupPatience;
  for (size_t i = 0; i < servers_.size(); ++i) {
    const auto addresses = servers_[i].resolver->Addresses(give_up - absl::Now());
    if (!addresses.ok()) outcome = Unreachable(std::string(addresses.status().message()));
    for (const std::string& address : addresses.value_or(std::vector<std::string>())) {
      targets.emplace_back(i, address);
      current[targets.back()] = last_dial_[targets.back()];
    }
  }
  last_dial_ = std::move(current);
  std::ranges::stable_sort(targets, {}, [&](const auto& target) ROSENETS_HOLDS(dial_mutex_) {
    return last_dial_.at(target);
  });
  for (const auto& target : targets) {
    last_dial_[target] = ++dials_;
    outcome = Dial(options_, servers_[target.first].url, target.second);
    if (outcome.ok()) break;
  }
  return outcome;
}

absl::StatusOr<Nats::Connection> Nats::Connect() {
  const auto is_open = [&]() ROSENETS_HOLDS(mutex_) {
    return connection_ != nullptr && !natsConnection_IsClosed(connection_->raw);
  };
  MutexLock lock(mutex_);
  if (is_open()) return connection_;
  const uint64_t rounds = rounds_;
  lock.unlock();

  const MutexLock one_at_a_time(dial_mutex_);
  lock.lock();
  if (is_open()) return connection_;
  if (rounds_ != rounds && !failure_.ok()) return failure_;  // Another thread has just tried.
  connection_ = nullptr;
  lock.unlock();
  absl::StatusOr<Connection> made = DialAny();
  lock.lock();
  ++rounds_;
  failure_ = made.status();
  if (made.ok()) connection_ = *made;
  return made;
}

void Nats::Disconnect() {
  const MutexLock lock(mutex_);
  if (connection_ != nullptr) natsConnection_Close(connection_->raw);
}

std::vector<std::unique_ptr<Nats>> Nats::EachServer() const {
  std::vector<std::unique_ptr<Nats>> each;
  for (const Server& server : servers_) each.emplace_back(new Nats(options_, {server}));
  return each;
}

void Nats::MoveTo(Nats& server) {
  const MutexLock lock(mutex_);
  const MutexLock theirs(server.mutex_);
  if (connection_ != nullptr) natsConnection_Close(connection_->raw);
  connection_ = std::move(server.connection_);
}

bool Nats::connected() const {
  const MutexLock lock(mutex_);
  return connection_ != nullptr;
}

absl::Status Nats::Publish(const std::string& subject, std::string_view data,
                           const std::string& reply) {
  ASSIGN_OR_RETURN(const Connection connection, Connect());
  const int size = static_cast<int>(data.size());
  return Convert(reply.empty()
                     ? natsConnection_Publish(connection->raw, subject.c_str(), data.data(), size)
                     : natsConnection_PublishRequest(connection->raw, subject.c_str(),
                                                     reply.c_str(), data.data(), size));
}

// Not natsConnection_Request: a close frees its subscription too early in the same way.
absl::StatusOr<std::string> Nats::Request(const std::string& subject, std::string_view data,
                                          absl::Duration timeout) {
  const std::string inbox = NewInbox();
  ASSIGN_OR_RETURN(const Subscription answers, Subscribe(inbox));
  RETURN_IF_ERROR(Publish(subject, data, inbox));
  ASSIGN_OR_RETURN(std::optional<Message> answer, answers.Next(timeout));
  if (!answer) return Convert(NATS_TIMEOUT);
  return std::move(answer->data);
}

absl::StatusOr<Nats::Subscription> Nats::Subscribe(const std::string& subject, bool shared) {
  ASSIGN_OR_RETURN(const Connection connection, Connect());
  connection->ended->FreeIfMany(connection->raw);
  natsSubscription* raw = nullptr;
  RETURN_IF_ERROR(Convert(
      shared ? natsConnection_QueueSubscribeSync(&raw, connection->raw, subject.c_str(), "nodes")
             : natsConnection_SubscribeSync(&raw, connection->raw, subject.c_str())));
  Subscription subscription;
  subscription.subscription_.reset(raw,
                                   std::bind_front(&EndedSubscriptions::End, connection->ended));
  return subscription;
}

absl::StatusOr<size_t> Nats::MessageBytes() {
  ASSIGN_OR_RETURN(const Connection connection, Connect());
  return std::min<size_t>(kMaxLogMessageBytes, natsConnection_GetMaxPayload(connection->raw) / 2);
}

}  // namespace rosenets
