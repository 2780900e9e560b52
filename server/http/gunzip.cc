#include "server/http/gunzip.h"

#include <array>

#include "boost/iostreams/device/array.hpp"
#include "boost/iostreams/filter/gzip.hpp"
#include "boost/iostreams/filtering_stream.hpp"
#include "fmt/format.h"

namespace rosenets {

absl::StatusOr<std::string> Gunzip(std::string_view packed, size_t limit) {
  boost::iostreams::filtering_istream input;
  input.push(boost::iostreams::gzip_decompressor());
  input.push(boost::iostreams::array_source(packed.data(), packed.size()));
  std::string unpacked;
  for (std::array<char, 16 << 10> piece; input && !packed.empty() && unpacked.size() <= limit;)
    unpacked.append(piece.data(), input.read(piece.data(), piece.size()).gcount());
  if (input.bad()) {
    return absl::InvalidArgumentError(
        "The body is not complete gzip data. Compress it with gzip, or send it without "
        "Content-Encoding.");
  }
  if (unpacked.size() <= limit) return unpacked;
  return absl::ResourceExhaustedError(
      fmt::format("Unpacked, the body is past the limit of {} bytes. Send less at once.", limit));
}

}  // namespace rosenets
