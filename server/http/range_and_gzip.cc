#include "server/http/range_and_gzip.h"

#include <zlib.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "fmt/format.h"

namespace rosenets {
namespace {

// `range` is bytes=FIRST-LAST, bytes=FIRST- or bytes=-COUNT.
void KeepRange(absl::string_view range, HttpResponse& response) {
  const size_t size = response.body.size();
  bool valid = absl::ConsumePrefix(&range, "bytes=") && range.find('-') != absl::string_view::npos;
  const std::pair<absl::string_view, absl::string_view> ends =
      absl::StrSplit(range, absl::MaxSplits('-', 1));
  size_t first = 0;
  size_t last = size - 1;
  if (ends.first.empty()) {
    size_t count = 0;
    valid = valid && absl::SimpleAtoi(ends.second, &count);
    first = size - std::min(count, size);
  } else {
    valid = valid && absl::SimpleAtoi(ends.first, &first) &&
            (ends.second.empty() || absl::SimpleAtoi(ends.second, &last));
  }
  if (!valid || first >= size || first > last) {
    response.status = 416;
    response.headers.emplace_back("Content-Range", fmt::format("bytes */{}", size));
    response.body.clear();
    return;
  }
  last = std::min(last, size - 1);
  response.status = 206;
  response.headers.emplace_back("Content-Range", fmt::format("bytes {}-{}/{}", first, last, size));
  response.body = response.body.substr(first, last - first + 1);
}

bool TakesGzip(const std::string& encodings) {
  for (const absl::string_view entry : absl::StrSplit(encodings, ',')) {
    const std::pair<absl::string_view, absl::string_view> parts = absl::StrSplit(entry, ';');
    if (absl::StripAsciiWhitespace(parts.first) != "gzip") continue;
    double weight = 0;
    return !absl::SimpleAtod(absl::StripPrefix(absl::StripAsciiWhitespace(parts.second), "q="),
                             &weight) ||
           weight > 0;
  }
  return false;
}

void Compress(HttpResponse& response) {
  constexpr int kGzipWindow = 15 + 16;
  z_stream stream{};
  if (deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, kGzipWindow, 8, Z_DEFAULT_STRATEGY) != Z_OK)
    return;
  std::string packed(deflateBound(&stream, response.body.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(response.body.data());
  stream.avail_in = response.body.size();
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = packed.size();
  if (deflate(&stream, Z_FINISH) == Z_STREAM_END) {
    response.body = packed.substr(0, stream.total_out);
    response.headers.emplace_back("Content-Encoding", "gzip");
  }
  deflateEnd(&stream);
}

}  // namespace

HttpResponse ApplyRangeOrGzip(const HttpRequest& request, HttpResponse response) {
  if (request.method == "HEAD") response.headers.emplace_back("Accept-Ranges", "bytes");
  const std::string range(request.header("Range"));
  if (response.status == 200 && !range.empty() && range.find(',') == std::string::npos) {
    KeepRange(range, response);
  } else if (!response.body.empty() && TakesGzip(std::string(request.header("Accept-Encoding")))) {
    Compress(response);
  }
  return response;
}

}  // namespace rosenets
