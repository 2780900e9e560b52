#include "server/http/loop.h"

#include <pthread.h>

#include <algorithm>
#include <array>
#include <thread>
#include <vector>

#include "boost/asio/io_context.hpp"
#include "boost/asio/posix/stream_descriptor.hpp"
#include "boost/asio/steady_timer.hpp"

#include "server/http/connection.h"
#include "server/node/limits.h"

namespace rosenets {

class HttpLoop::Impl {
 public:
  Impl(std::unique_ptr<Listener> listener, Options options)
      : listener_(std::move(listener)),
        max_connections_(options.max_connections),
        port_{std::move(options.headers), std::move(options.handler)},
        thread_([this] { Run(); }) {}

  ~Impl() {
    context_.stop();
    thread_.join();
  }

 private:
  using Clock = HttpConnection::Clock;
  using Error = boost::system::error_code;

  void Run() {
    pthread_setname_np(pthread_self(), "http");  // Not in the background: it answers Recommend.
    AwaitClient();
    while (!context_.stopped()) {
      context_.run_for(std::chrono::milliseconds(250));
      CloseIf([](const HttpConnection& connection) { return connection.overdue(); });
    }

    listening_socket_.release();
    context_.restart();
    for (const auto end = Clock::now() + kLastBytesGrace; !port_.open.empty();) {
      context_.run_for(std::chrono::milliseconds(5));
      CloseIf([&](const HttpConnection& connection) {
        return !connection.answering() || Clock::now() > end;
      });
    }
  }

  template <typename Predicate>
  void CloseIf(Predicate holds) {
    for (const auto& connection : std::vector(port_.open.begin(), port_.open.end())) {
      if (holds(*connection)) connection->Close();
    }
  }

  void AwaitClient() {
    listening_socket_.async_wait(boost::asio::posix::descriptor_base::wait_read,
                                 [this](const Error& /*error*/) { Accept(); });
  }

  // Accepts one connection at a time, so that a flood of new ones does not starve those that are
  // open.
  void Accept() {
    if (!listening_socket_.is_open()) return;
    if (port_.open.size() >= max_connections_ && !MakeRoom()) {
      pause_.expires_after(std::chrono::milliseconds(2));
      return pause_.async_wait([this](const Error& /*error*/) { AwaitClient(); });
    }
    if (const int socket = listener_->Accept(); socket >= 0)
      std::make_shared<HttpConnection>(&port_, context_, socket)->Start();
    AwaitClient();
  }

  // Closes the connection that has waited longest for its client. Connections that are waiting for
  // the server are chosen instead only if they are the majority.
  bool MakeRoom() {
    constexpr std::chrono::milliseconds kTimeToSpeak{20};
    size_t working = 0;
    std::array<HttpConnection*, 2> oldest{};
    for (const auto& connection : port_.open) {
      working += connection->working() ? 1 : 0;
      HttpConnection*& of_its_kind = oldest[connection->working() ? 1 : 0];
      if (of_its_kind == nullptr || connection->since() < of_its_kind->since())
        of_its_kind = connection.get();
    }
    HttpConnection* chosen = oldest[2 * working > port_.open.size() ? 1 : 0];
    if (chosen == nullptr || Clock::now() - chosen->since() < kTimeToSpeak) return false;
    chosen->Close();
    return true;
  }

  std::unique_ptr<Listener> listener_;
  size_t max_connections_;
  HttpConnection::Port port_;
  boost::asio::io_context context_{1};
  boost::asio::posix::stream_descriptor listening_socket_{context_, listener_->descriptor()};
  boost::asio::steady_timer pause_{context_};
  std::thread thread_;
};

HttpLoop::HttpLoop(std::unique_ptr<Listener> listener, Options options)
    : impl_(std::make_unique<Impl>(std::move(listener), std::move(options))) {}

HttpLoop::~HttpLoop() = default;

}  // namespace rosenets
