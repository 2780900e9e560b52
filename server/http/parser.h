// Parses the bytes of one HTTP request into its head and its body.
#pragma once

#include <cstdint>
#include <string>

#include "server/http/beast_compat.h"
#include "server/http/exchange.h"

namespace rosenets {

// Beast checks the syntax, but this class stores the headers, because Beast's container would keep
// any number of them at a hundred bytes each. The body has no limit here: the caller checks its
// size after each read.
class HttpParser final : public BasicRequestParser {
 public:
  HttpParser();

  // Call it once is_header_done() is true.
  HttpRequest TakeHead() { return std::move(head_); }
  // Returns the response to a read that failed with `error`. `unparsed` is the input that the
  // parser has not consumed.
  HttpResponse ErrorResponse(const boost::beast::error_code& error,
                             std::string_view unparsed) const;

  std::string& body() { return body_; }

 private:
  using Text = boost::beast::string_view;
  using Error = boost::beast::error_code;

  void on_request_impl(boost::beast::http::verb /*verb*/, Text method, Text target, int /*version*/,
                       Error& error) override;
  void on_field_impl(boost::beast::http::field /*field*/, Text name, Text value,
                     Error& error) override;
  void on_header_impl(Error& error) override;
  size_t on_body_impl(Text piece, Error& /*error*/) override;
  size_t on_chunk_body_impl(uint64_t /*left*/, Text piece, Error& error) override {
    return on_body_impl(piece, error);
  }

  void on_response_impl(int /*status*/, Text /*reason*/, int /*version*/,
                        Error& /*error*/) override {}
  void on_body_init_impl(const boost::optional<uint64_t>& /*size*/, Error& /*error*/) override {}
  void on_chunk_header_impl(uint64_t /*size*/, Text /*extensions*/, Error& /*error*/) override {}
  void on_finish_impl(Error& /*error*/) override {}

  HttpRequest head_;
  size_t target_bytes_ = 0;
  size_t head_bytes_ = 0;
  std::string body_;
};

}  // namespace rosenets
