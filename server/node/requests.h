// Parses a request, and enforces its limits before it can use much memory.
#pragma once

#include <map>
#include <string_view>

#include "absl/status/statusor.h"
#include "google/protobuf/message.h"

#include "storage/store/command.h"

namespace rosenets {

// An order with too many lines is rejected by itself, so the rest of its batch must still be
// parsed. The parser keeps only one line past the limit, which is enough for the store to reject
// the order. This records how many lines such orders really had.
struct TruncatedOrders {
  // Puts the true counts into the rejections.
  void CorrectLineCounts(Receipt& receipt) const;

  std::map<int, size_t> lines;  // By the order's index.
};

// Parses `bytes` into `request`. An element of two bytes on the wire takes about fifty once parsed,
// so this first counts the elements of every repeated field against the table in requests.cc, and
// drops unknown fields. Returns InvalidArgument if there are too many elements or the bytes are
// malformed.
//
// `request` is the request of a call in kRpcs. Thread-safe.
absl::StatusOr<TruncatedOrders> ParseRequest(std::string_view bytes,
                                             google::protobuf::Message& request);

// Returns the error that ParseRequest() gives for malformed bytes.
absl::Status Unparsable();

}  // namespace rosenets
