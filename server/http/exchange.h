// One HTTP request and its answer, as a handler sees them.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"

#include "core/base/mutex.h"

namespace rosenets {

using HttpFields = std::vector<std::pair<std::string, std::string>>;

// A request's method, URL and headers. HttpExchange::ReadBody() gives the body.
struct HttpRequest {
  // These return the first value with that name, or an empty string. Header names ignore case.
  std::string_view header(std::string_view name) const;
  std::string parameter(std::string_view name) const;

  std::string method;
  std::string path;  // This and the parameters are decoded.
  HttpFields parameters;
  HttpFields headers;
};

struct HttpResponse {
  // One line of plain text.
  static HttpResponse Text(int status, const std::string& line) {
    return {status, {{"Content-Type", "text/plain; charset=utf-8"}}, line + "\n"};
  }

  int status = 200;
  HttpFields headers;  // Sent as they are, so they must hold no text of a caller's.
  std::string body;
  bool close = false;  // Whether to end the connection, even if the client would keep it.
};

// One request and its response, shared between the loop and the thread that produces the response.
class HttpExchange {
 public:
  using Clock = std::chrono::steady_clock;
  using OnBody = std::function<void(absl::StatusOr<std::string> body)>;

  const HttpRequest& request() const { return request_; }

  // Only the handler may call the next three, and only before it returns.
  //
  // The body is read only if ReadBody() is called. `then` runs once, on the loop, and must not
  // block. Instead of the body it may get ResourceExhausted past `limit`, Unavailable if the port
  // already holds too many bytes, or Cancelled if the request ended in another way.
  void ReadBody(size_t limit, OnBody then);
  // The same, for a sender who has not shown a token. Such bodies have a budget of their own. When
  // it is full, the oldest one that is larger than kOrdinaryWebhookBytes gets Unavailable.
  void ReadUnverifiedBody(size_t limit, OnBody then);
  // If the request has been received but not answered by `deadline`, it is answered with late() and
  // abandoned.
  void SetDeadline(Clock::time_point deadline, HttpResponse (*late)());

  // Sends the response. Only the first call counts. Thread-safe, even after the loop is destroyed.
  void Respond(HttpResponse response);
  // Whether an answer is no longer wanted. Thread-safe.
  bool abandoned() const { return abandoned_; }

 private:
  friend class HttpConnection;

  // Returns false if the response is already set. Otherwise `on_answer` is called when it is.
  bool Await(std::function<void()> on_answer);
  bool answered();
  void Abandon();

  HttpRequest request_;
  size_t body_limit_ = 0;
  bool body_unverified_ = false;
  OnBody on_body_;
  Clock::time_point deadline_;
  HttpResponse (*late_)() = nullptr;

  Mutex mutex_;
  std::function<void()> on_answer_ ABSL_GUARDED_BY(mutex_);
  std::optional<HttpResponse> response_;  // Once it is set, only the loop touches it.
  std::atomic<bool> abandoned_ = false;
};

// Runs on the loop once a request's headers are in, and must not block.
using HttpHandler = std::function<void(const std::shared_ptr<HttpExchange>&)>;

}  // namespace rosenets
