// A single-threaded HTTP/1.1 server that enforces limits.h. Routing is left to its handler.
#pragma once

#include <memory>

#include "server/access/listener.h"
#include "server/http/exchange.h"

namespace rosenets {

// At its limit of connections it makes room for a new one by closing the one that has waited
// longest. So no number of slow clients can keep others out.
class HttpLoop {
 public:
  struct Options {
    size_t max_connections;
    HttpFields headers;  // For every answer.
    HttpHandler handler;
  };

  // Starts serving at once, on its own thread.
  HttpLoop(std::unique_ptr<Listener> listener, Options options);
  // Gives the answers that are under way a moment, and closes every connection.
  ~HttpLoop();

 private:
  class Impl;  // So that this header needs none of Boost's.

  std::unique_ptr<Impl> impl_;
};

}  // namespace rosenets
