// Applies a request's Range and Accept-Encoding headers to a response. Beast has no support for
// ranges or for gzip's framing.
#pragma once

#include "server/http/exchange.h"

namespace rosenets {

// Cuts a complete response down to the single range that the request asks for, or else compresses
// it if the client accepts gzip. A request for several ranges gets the whole body, as HTTP allows,
// so that ranges cannot multiply a response's size.
HttpResponse ApplyRangeOrGzip(const HttpRequest& request, HttpResponse response);

}  // namespace rosenets
