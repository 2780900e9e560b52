#include "server/http/exchange.h"

#include "absl/strings/match.h"

namespace rosenets {

std::string_view HttpRequest::header(std::string_view name) const {
  for (const auto& [key, value] : headers) {
    if (absl::EqualsIgnoreCase(key, {name.data(), name.size()})) return value;
  }
  return {};
}

std::string HttpRequest::parameter(std::string_view name) const {
  for (const auto& [key, value] : parameters) {
    if (key == name) return value;
  }
  return {};
}

void HttpExchange::ReadBody(size_t limit, OnBody then) {
  body_limit_ = limit;
  on_body_ = std::move(then);
}

void HttpExchange::ReadUnverifiedBody(size_t limit, OnBody then) {
  body_unverified_ = true;
  ReadBody(limit, std::move(then));
}

void HttpExchange::SetDeadline(Clock::time_point deadline, HttpResponse (*late)()) {
  deadline_ = deadline;
  late_ = late;
}

void HttpExchange::Respond(HttpResponse response) {
  const MutexLock lock(mutex_);
  if (response_ || abandoned_) return;
  response_ = std::move(response);
  if (on_answer_) on_answer_();
}

bool HttpExchange::Await(std::function<void()> on_answer) {
  const MutexLock lock(mutex_);
  on_answer_ = std::move(on_answer);
  return !response_;
}

bool HttpExchange::answered() {
  const MutexLock lock(mutex_);
  return response_.has_value();
}

void HttpExchange::Abandon() {
  {
    const MutexLock lock(mutex_);
    abandoned_ = true;
    on_answer_ = nullptr;
  }
  if (on_body_) std::exchange(on_body_, nullptr)(absl::CancelledError());
}

}  // namespace rosenets
