// Converts the JSON form of a message to Protobuf's wire format.

#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "google/protobuf/descriptor.h"

namespace rosenets {

// Reads Protobuf's JSON mapping, with either spelling of a field's name. It builds no message, so
// the result is about as small as the text, and its lists can be counted before they cost memory.
//
// Returns InvalidArgument, naming the field at fault. A field that `type` does not have is an
// error, because it is nearly always a misspelling. Thread-safe.
absl::StatusOr<std::string> JsonToWire(std::string_view json,
                                       const google::protobuf::Descriptor& type);

}  // namespace rosenets
