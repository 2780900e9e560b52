// A thin wrapper of libnats for publishing, subscribing and requests.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

#include "core/base/mutex.h"
#include "server/group/nats_url.h"

struct __natsSubscription;

namespace rosenets {

struct NatsOptions {
  std::vector<std::string> urls;  // May hold passwords, so they are never logged.
  std::string credentials;        // These four are paths, or empty.
  std::string tls_ca;
  std::string tls_cert;
  std::string tls_key;
};

// Returns FailedPrecondition if a server is on another machine and gets no credentials. Anyone who
// can reach it could then read every order, and write to the store.
absl::Status CheckCredentials(const NatsOptions& options);

// Thread-safe. Every call ends in bounded time, and every failure of one is Unavailable.
//
// libnats's own reconnection is turned off, because it would buffer what is published during an
// outage and send it long after the caller was told that it failed. Instead, the first call after a
// lost connection makes a new one.
class Nats {
 public:
  struct Message {
    std::string subject;
    std::string reply;
    std::string data;
  };

  // A subscription fails permanently once its connection is lost. Not thread-safe.
  class Subscription {
   public:
    // Returns the next message, or nullopt if `timeout` passes first.
    absl::StatusOr<std::optional<Message>> Next(absl::Duration timeout) const;

   private:
    friend class Nats;

    std::shared_ptr<__natsSubscription> subscription_;
  };

  // How long a connection or an answer is waited for.
  static constexpr absl::Duration kTimeout = absl::Seconds(2);

  // Checks the options, which must have a URL, and does not connect yet.
  static absl::StatusOr<std::unique_ptr<Nats>> Create(NatsOptions options);

  // Returns a unique subject on which to receive replies.
  static std::string NewInbox();

  absl::Status Publish(const std::string& subject, std::string_view data,
                       const std::string& reply = "");
  absl::StatusOr<std::string> Request(const std::string& subject, std::string_view data,
                                      absl::Duration timeout = kTimeout);
  // With `shared`, each message goes to only one of the subject's subscribers.
  absl::StatusOr<Subscription> Subscribe(const std::string& subject, bool shared = false);

  // Returns how many bytes to put in one message, which is well within the server's max_payload.
  absl::StatusOr<size_t> MessageBytes();

  // Closes the connection. The next call prefers the servers that were tried longest ago.
  void Disconnect();
  // Returns one client for each URL, which connects only to that URL.
  std::vector<std::unique_ptr<Nats>> EachServer() const;
  // Takes over the connection of a client that EachServer() returned.
  void MoveTo(Nats& server);
  // False if the last attempt reached no server.
  bool connected() const;

 private:
  struct Link;
  using Connection = std::shared_ptr<Link>;

  struct Server {
    NatsUrl url;
    std::shared_ptr<HostResolver> resolver;
  };

  Nats(NatsOptions options, std::vector<Server> servers)
      : options_(std::move(options)), servers_(std::move(servers)) {}

  static absl::StatusOr<Connection> Dial(const NatsOptions& options, const NatsUrl& url,
                                         const std::string& address);
  absl::StatusOr<Connection> DialAny() ROSENETS_HOLDS(dial_mutex_);
  absl::StatusOr<Connection> Connect();

  const NatsOptions options_;
  const std::vector<Server> servers_;

  // Only one thread at a time dials, so that each address gets its turn. Taken before `mutex_`.
  Mutex dial_mutex_;
  uint64_t dials_ ABSL_GUARDED_BY(dial_mutex_) = 0;
  std::map<std::pair<size_t, std::string>, uint64_t> last_dial_
      ABSL_GUARDED_BY(dial_mutex_);  // By server and address.

  mutable Mutex mutex_;
  Connection connection_ ABSL_GUARDED_BY(mutex_);
  uint64_t rounds_ ABSL_GUARDED_BY(mutex_) = 0;   // How often DialAny() has ended.
  absl::Status failure_ ABSL_GUARDED_BY(mutex_);  // Of the last round.
};

}  // namespace rosenets
