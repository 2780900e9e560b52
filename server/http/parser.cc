#include "server/http/parser.h"

#include <utility>

#include "boost/beast/http/error.hpp"
#include "boost/url/parse.hpp"
#include "fmt/format.h"

#include "server/http/limits.h"

namespace rosenets {
namespace {

using HttpError = boost::beast::http::error;

}  // namespace

HttpParser::HttpParser() {
  header_limit(kMaxHttpHeadBytes);
  body_limit(UINT64_MAX);
}

HttpResponse HttpParser::ErrorResponse(const Error& error, std::string_view unparsed) const {
  if (error != HttpError::header_limit && error != HttpError::buffer_overflow)
    return HttpResponse::Text(
        400, fmt::format("The request is not valid HTTP/1.1: {}.", error.message()));
  if (target_bytes_ > kMaxHttpTargetBytes ||
      (target_bytes_ == 0 &&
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
  target_bytes_ = target.size();
  head_bytes_ = method.size() + target.size();
  const auto url = boost::urls::parse_origin_form(target);
  if (target.size() > kMaxHttpTargetBytes || !url) {
    error = target.size() > kMaxHttpTargetBytes ? HttpError::header_limit : HttpError::bad_target;
    return;
  }
  head_.path = url->path();
  for (const auto& parameter : url->params(boost::urls::encoding_opts(/*space_as_plus=*/true)))
    head_.parameters.emplace_back(parameter.key, parameter.value);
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
