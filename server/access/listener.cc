#include "server/access/listener.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <system_error>
#include <thread>

#include "fmt/format.h"

#include "server/access/limits.h"

namespace rosenets {
namespace {

void Set(int socket, int level, int option, int value) {
  setsockopt(socket, level, option, &value, sizeof value);
}

}  // namespace

absl::StatusOr<std::unique_ptr<Listener>> Listener::Bind(const std::string& flag,
                                                         const Address& address) {
  std::unique_ptr<Listener> listener(new Listener(
      socket(address.socket.ss_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0), address));
  Set(listener->socket_, SOL_SOCKET, SO_REUSEADDR, 1);
  auto* raw = reinterpret_cast<sockaddr*>(&listener->address_.socket);
  if (bind(listener->socket_, raw, address.size) != 0 ||
      listen(listener->socket_, SOMAXCONN) != 0 ||
      getsockname(listener->socket_, raw, &listener->address_.size) != 0) {
    const std::string cause = std::generic_category().message(errno);
    return absl::FailedPreconditionError(
        fmt::format("Cannot listen on {}: {}. Choose another address with {}.", address.ToString(),
                    cause, flag));
  }
  return listener;
}

Listener::~Listener() { close(socket_); }

int Listener::Accept() const {
  const int socket = accept4(socket_, nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC);
  if (socket >= 0) {
    Set(socket, IPPROTO_TCP, TCP_NODELAY, 1);
    // gRPC neither cancels a call nor closes a connection while a write to its socket is stuck.
    Set(socket, IPPROTO_TCP, TCP_USER_TIMEOUT, kLongestSilenceMs);
  } else if (errno != EAGAIN && errno != ECONNABORTED) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return socket;
}

DescriptorBudget DescriptorBudget::Claim(bool with_http) {
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
  getrlimit(RLIMIT_NOFILE, &files);
  const size_t all = files.rlim_cur;
  const size_t sockets = all - std::min(kDescriptorsForFiles, all / 4 * 3);
  const size_t http = with_http ? std::min(kMaxHttpConnections, sockets / 4) : 0;
  return {.grpc = std::min(kMaxGrpcConnections, sockets - http), .http = http};
}

}  // namespace rosenets
