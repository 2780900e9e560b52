// The part of Boost.Beast's parser interface that differs between the supported versions.
#pragma once

#include "boost/beast/http/basic_parser.hpp"

namespace rosenets {

// Newer versions of Beast pass the trailers of a chunked request to a function of their own, which
// ignores them here. Older ones pass them to on_field_impl(), after is_header_done().
class BasicRequestParser : public boost::beast::http::basic_parser<true> {
  // Not marked `override`, since older versions do not have it.
  // NOLINTNEXTLINE(modernize-use-override)
  virtual void on_trailer_field_impl(boost::beast::http::field /*field*/,
                                     boost::beast::string_view /*name*/,
                                     boost::beast::string_view /*value*/,
                                     boost::beast::error_code& /*error*/) {}
};

}  // namespace rosenets
