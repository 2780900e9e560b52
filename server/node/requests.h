// From a request's bytes to its message, without spending more than its limits allow.
#pragma once

#include <map>
#include <string_view>

#include "absl/status/statusor.h"
#include "google/protobuf/message.h"

#include "storage/store/command.h"

namespace rosenets {

// An order with too many lines is rejected alone, so its batch must be parsed. Only one line past
// the limit is, which is enough to have it rejected. This remembers how many there were.
struct TruncatedOrders {
  // Puts the true counts into the rejections.
  void CorrectLineCounts(Receipt& receipt) const;

  std::map<int, size_t> lines;  // By the order's index.
};

// An element of two bytes on the wire takes some fifty once it is parsed. So this first counts the
// elements of every repeated field, against the table in requests.cc, and leaves out the fields
// that it does not know. InvalidArgument for too many, or if the bytes are no such message.
//
// `request` is the request of a call in kRpcs. Thread-safe.
absl::StatusOr<TruncatedOrders> ParseRequest(std::string_view bytes,
                                             google::protobuf::Message& request);

// What ParseRequest() says of bytes that are no such message.
absl::Status Unparsable();

}  // namespace rosenets
