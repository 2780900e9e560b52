#include "server/http/parser.h"

#include <utility>

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "boost/beast/http/error.hpp"
#include "fmt/format.h"

#include "core/base/bytes.h"
#include "server/http/limits.h"

namespace rosenets {
namespace {

using HttpError = boost::beast::http::error;

std::string QueryDecoded(absl::string_view text) {
  return PercentDecoded(absl::StrReplaceAll(text, {{"+", " "}}));
}

}  // namespace

HttpParser::HttpParser() {
  header_limit(kMaxHttpHeadBytes);
  body_limit(UINT64_MAX);
}

HttpRequest HttpParser::TakeHead() {
  const std::pair<absl::string_view, absl::string_view> parts =
      absl::StrSplit(target_, absl::MaxSplits('?', 1));
  head_.path = PercentDecoded(std::string(parts.first));
  for (const absl::string_view entry : absl::StrSplit(parts.second, '&')) {
    const size_t sign = entry.find('=');
    if (sign == 0 || sign == absl::string_view::npos) continue;
    head_.parameters.emplace_back(QueryDecoded(entry.substr(0, sign)),
                                  QueryDecoded(entry.substr(sign + 1)));
  }
  return std::move(head_);
}

HttpResponse HttpParser::ErrorResponse(const Error& error, std::string_view unparsed) const {
  if (error != HttpError::header_limit && error != HttpError::buffer_overflow)
    return HttpResponse::Text(
        400, fmt::format("The request is not valid HTTP/1.1: {}.", error.message()));
  if (target_.size() > kMaxHttpTargetBytes ||
      (target_.empty() &&
       unparsed.substr(0, kMaxHttpHeadBytes).find('\n') == std::string_view::npos))
    return HttpResponse::Text(
        414, fmt::format("The URL is past the limit of {} bytes.", kMaxHttpTargetBytes));
  return HttpResponse::Text(
      431, fmt::format("The headers are past the limit of {} lines or {} bytes.", kMaxHttpHeaders,
                       kMaxHttpHeadBytes));
}

void HttpParser::on_request_impl(boost::beast::http::verb /*verb*/, Text method, Text target,
                                 int /*version*/, Error& error) {
  head_.method = method;
  target_ = target;
  head_bytes_ = method.size() + target.size();
  if (target.size() > kMaxHttpTargetBytes) error = HttpError::header_limit;
}

void HttpParser::on_field_impl(boost::beast::http::field /*field*/, Text name, Text value,
                               Error& error) {
  if (is_header_done()) return;  // A trailer.
  // Beast's limit starts anew with each piece that it has parsed.
  head_bytes_ += name.size() + value.size();
  if (head_.headers.size() == kMaxHttpHeaders || head_bytes_ > kMaxHttpHeadBytes) {
    error = HttpError::header_limit;
  } else {
    head_.headers.emplace_back(name, value);
  }
}

// Beast would take such a body for the next request, and a proxy would not.
void HttpParser::on_header_impl(Error& error) {
  if (!chunked() && !head_.header("Transfer-Encoding").empty())
    error = HttpError::bad_transfer_encoding;
}

size_t HttpParser::on_body_impl(Text piece, Error& /*error*/) {
  body_.append(piece.data(), piece.size());
  return piece.size();
}

}  // namespace rosenets
