// Ranges and compression.
#pragma once

#include "server/http/exchange.h"

namespace rosenets {

// Cuts a whole answer down to the one range that the request asks for, or else compresses it if the
// client takes gzip. Several ranges get the whole, as HTTP allows, so no answer is ever multiplied.
HttpResponse ApplyRangeOrGzip(const HttpRequest& request, HttpResponse response);

}  // namespace rosenets
